#include "driver/settings/case_settings.h"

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
  require(objective.control_cost || control.is_absent(), "Objective/Control cost");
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

  if (objective.has_state_bounds() && output.fields == OutputSettings().fields)
    output.fields.emplace_back("multiplier");
  if (!control.is_absent())
    return;
  has_objective = objective.is_stated();
  objective.control_cost = 0;
  objective.tracking_weight *= has_objective ? 1 : 0;
  optimizer.max_iterations = 0;
  automatic_inexact_solves = false;
  if (output.fields == OutputSettings().fields)
    output.fields = has_objective ? std::vector<std::string>{"state", "target"}
                                  : std::vector<std::string>{"state"};
}

std::vector<Collocation> CaseSettings::rules() const
{
  return functional.solver.rules(space.n_levels(*problem.dimension));
}
} // namespace pintoc::internal
