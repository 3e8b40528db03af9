#include "driver/settings/case_settings.h"

#include <pintoc/internal/control/exact_adjoint.h>

#include "base/refusals.h"

namespace pintoc::internal
{
void CaseSettings::add_parameters(dealii::ParameterHandler &prm)
{
  namespace Patterns = dealii::Patterns;
  problem.add_parameters(prm);
  domain.add_parameters(prm);
  objective.add_parameters(prm);
  control.add_parameters(prm);
  space.add_parameters(prm);
  {
    const Subsection section(prm, "Time");
    prm.add_parameter("Steps", steps,
                      "The number of equal time steps. With an Accuracy, it is only the start.",
                      Patterns::Integer(1, 10'000'000));
    add_number(prm, "Accuracy", accuracy, Patterns::Double(1e-14, 1),
               "If set, steps are split until the estimate of J's relative error from them is "
               "below this. In a plain "
               "simulation, it bounds the state's error at the ends of the steps, relative to its "
               "largest value.");
    add_number(prm, "Stored states", stored_states, Patterns::Integer(0),
               "For an unknown that is constant in time: the most vectors of the state that a rank "
               "keeps, or 0 for all. It solves again for the others. Empty: as many as fit into "
               "memory.");
  }
  {
    const Subsection section(prm, "Optimizer");
    add_selection(prm, "Formulation", formulation,
                  {{"automatic", Formulation::automatic},
                   {"reduced", Formulation::reduced},
                   {"all at once", Formulation::all_at_once}},
                  "The unknown is the control, for which the equation is solved (reduced), or the "
                  "state (all at "
                  "once). The second takes unstable equations and bounds on the state. automatic "
                  "chooses by the "
                  "problem, and changes over if its choice fails or crawls. Of this subsection's "
                  "other entries, "
                  "all at once takes only Maximum iterations and Gradient tolerance.");
    optimizer.add_parameters(prm);
    // The library's entry gains a choice, which its action takes for false.
    prm.declare_entry(
      "Inexact solves", "automatic", Patterns::Selection("automatic|true|false"),
      "Solve only as accurately as the current gradient needs. The last evaluation goes to the "
      "full tolerance. automatic does so where the direct integrator has to iterate, from 1000 "
      "unknowns on.");
    prm.add_action("Inexact solves", [this](const std::string &chosen)
                   { automatic_inexact_solves = trimmed(chosen) == "automatic"; });
  }
  functional.add_parameters(prm);
  {
    // The library's entries gain a choice, which their actions take for imex and for pfasst.
    const Subsection section(prm, "Time");
    prm.declare_entry(
      "Sweeper", "automatic",
      Patterns::Selection("automatic|imex|misdc lagged|misdc newton|implicit"),
      "Diffusion is always implicit. The reaction is explicit (imex), has an implicit solve of its "
      "own, linearized or by Newton's method (misdc), or is solved together with diffusion "
      "(implicit). Each is dearer than the one before, and takes a stiffer reaction. automatic is "
      "imex, and implicit once that fails.");
    prm.add_action("Sweeper", [this](const std::string &chosen)
                   { automatic_sweeper = trimmed(chosen) == "automatic"; });
    prm.declare_entry(
      "Integrator", "automatic", Patterns::Selection("automatic|direct|pfasst|imex euler|ark4"),
      "direct solves for all nodes of a step at once, and pfasst sweeps over them. Both give the "
      "same solution. automatic is direct, unless a setting such as a list of levels asks for "
      "sweeps. The last two are references, which run on one time rank from node to node.");
    prm.add_action("Integrator", [this](const std::string &chosen)
                   { automatic_integrator = trimmed(chosen) == "automatic"; });
  }
  {
    const Subsection section(prm, "Parallel");
    prm.add_parameter("Space ranks", space_ranks,
                      "The ranks that share one time step. The other factor of the job's size "
                      "goes to time.",
                      Patterns::Integer(1));
  }
  output.add_parameters(prm);
}

void CaseSettings::check() const
{
  problem.check();
  space.check(domain, *problem.dimension);
  require(objective.control_cost || control.is_absent() || chooses_costs(),
          "Objective/Control cost");
  objective.check(*problem.end_time);
  control.check(objective);
  optimizer.check();
  refuse_unused(optimizer.inexact_solves && !functional.solver.collocates(),
                "Optimizer/Inexact solves", "Time/Integrator", "is not pfasst or direct");
  refuse_unused(functional.solver.absolute_tolerance > 0 &&
                  functional.solver.integrator != Integrator::pfasst,
                "Time/Absolute tolerance", "Time/Integrator", "is not pfasst");
  AssertThrow(!accuracy || (functional.solver.collocates() &&
                            functional.strategy != GradientStrategy::simultaneous),
              ExcInput("Time/Accuracy: it needs Time/Integrator = direct or pfasst, and an "
                       "Optimizer/Gradient other than simultaneous."));
  output.check();
  check_formulation(*this);
  if (is_inverse())
    check_inverse_problem();
}

bool CaseSettings::chooses_costs() const
{
  using Regularization = ObjectiveSettings::Regularization;
  return objective.sensors.is_set() && !control.is_absent() &&
         (objective.regularization == Regularization::discrepancy ||
          (objective.regularization == Regularization::automatic && !objective.control_cost));
}

void CaseSettings::check_inverse_problem() const
{
  if (!objective.sensors.is_set() && control.kind->enters_as_source())
    return;
  const std::string subject =
    objective.sensors.is_set() ? "Objective/Sensor file" : "Control/Type = " + control.kind.name();
  require_exact_adjoint(functional.solver, subject);
  AssertThrow(functional.strategy == GradientStrategy::state_then_adjoint,
              ExcInput("Optimizer/Gradient: with " + subject + ", it is only state then adjoint."));
  if (!control.kind->is_constant_in_time())
    return;
  AssertThrow(objective.sensors.is_set() || objective.has_target(),
              ExcInput("Objective/Sensor file: there is nothing to fit. Set it, or a Tracking "
                       "weight or Terminal weight."));
  const std::string condition = "is " + control.kind.name();
  refuse_unused(objective.frozen(), "Objective/Target model", "Control/Type", condition);
  refuse_unused(functional.preconditioner == Preconditioner::shifted, "Optimizer/Preconditioner",
                "Control/Type", condition);
  refuse_unused(optimizer.inexact_solves, "Optimizer/Inexact solves", "Control/Type", condition);
}

void CaseSettings::choose_fields()
{
  std::vector<std::string> &fields = output.fields;
  if (fields != OutputSettings().fields)
    return;
  const auto drop = [&](const std::string &name)
  { fields.erase(std::remove(fields.begin(), fields.end(), name), fields.end()); };
  if (objective.has_state_bounds())
    fields.emplace_back("multiplier");
  if (!control.kind->is_a_field())
    drop("control");
  if (!control.kind->is_a_field() || control.kind->is_constant_in_time())
    drop("adjoint");
  if (!has_objective || (objective.sensors.is_set() && !objective.has_target()))
    drop("target");
}

void CaseSettings::complete()
{
  traits = {problem, domain, space.backend == SpaceSettings::Backend::spectral};
  AssertThrow(
    functional.defect == DefectPropagation::collocation || !traits.has_reaction,
    ExcInput("Optimizer/Defect propagation: the exponential takes no reaction. Use collocation."));
  const bool is_ark4 = functional.solver.integrator == Integrator::ark4;
  AssertThrow(!is_ark4 || !traits.dirichlet_values_change,
              ExcInput("Time/Integrator: ark4 cannot take Dirichlet values that change in time."));
  AssertThrow(!is_ark4 || !traits.solves_approximate,
              ExcInput("Time/Integrator: ark4 cannot take these coefficients. Use direct."));

  const Vocabulary vocabulary = problem.vocabulary();
  for (const auto &[list, chosen] : {std::pair{&control.components, control.controlled(vocabulary)},
                                     {&objective.components, objective.tracked(vocabulary)}})
    if (std::find(chosen.begin(), chosen.end(), false) == chosen.end())
      list->clear();

  traits.dirichlet_values_change =
    traits.dirichlet_values_change ||
    (!control.kind->enters_as_source() && !control.kind->is_constant_in_time());
  AssertThrow(optimizer.method != DescentMethod::newton_cg ||
                optimizer.hessian == Hessian::gauss_newton || control.kind->enters_as_source() ||
                (traits.is_linear && control.kind->enters_linearly()),
              ExcInput("Optimizer/Hessian: with this Control/Type, a problem that is not linear "
                       "has only gauss-newton."));

  scales_costs = chooses_costs();
  AssertThrow(!scales_costs || objective.sensors.data->has_sigmas,
              ExcInput(text(objective.control_cost ? "Objective/Regularization: discrepancy"
                                                   : "Objective/Control cost: it must be set, "
                                                     "since choosing it",
                            " needs the readings' sigmas. Give the file a column sigma, or set "
                            "Objective/Sensor sigma.")));
  lacks_costs =
    scales_costs && objective.control_cost.value_or(0) == 0 && objective.smoothness_cost == 0;
  // It stands in until a first gradient shows the problem's scale.
  if (lacks_costs)
    objective.control_cost = 1;
  has_objective = !control.is_absent() || objective.is_stated();
  choose_fields();
  if (!control.is_absent())
    return;
  objective.control_cost = 0;
  objective.tracking_weight *= has_objective ? 1 : 0;
  optimizer.max_iterations = 0;
  automatic_inexact_solves = false;
}

std::vector<Collocation> CaseSettings::rules() const
{
  return functional.solver.rules(space.n_levels(*problem.dimension));
}
} // namespace pintoc::internal
