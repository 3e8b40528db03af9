#include "driver/case_settings.h"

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
    prm.add_parameter("Steps", steps, "The number of equal time steps.",
                      Patterns::Integer(1, 10'000'000));
  }
  {
    const Subsection section(prm, "Optimizer");
    optimizer.add_parameters(prm);
    add_fixed_selection(prm, "Preconditioner", {"automatic", "none"},
                        "automatic takes the best that applies, which is none.");
    add_fixed_selection(prm, "Inexact solves", {"false"}, "All solves go to Time/Tolerance.");
  }
  functional.add_parameters(prm);
  {
    const Subsection section(prm, "Parallel");
    prm.add_parameter("Space ranks", space_ranks,
                      "The ranks that share one time step. The other factor of the job's size "
                      "goes to time.",
                      Patterns::Integer(1));
  }
  const Subsection section(prm, "Output");
  prm.declare_entry("Directory", "", Patterns::Anything(),
                    "Where results go, relative to this file. Empty: output/NAME in the working "
                    "directory, for the parameter file NAME.prm.");
  prm.add_parameter("Fields", fields,
                    "What to write for ParaView at the ends of all steps. Empty for nothing.",
                    Patterns::List(Patterns::Selection("state|adjoint|control|target")));
}

void CaseSettings::check() const
{
  problem.check();
  space.check(domain, *problem.dimension);
  objective.check(*problem.end_time);
  control.check(objective);
  AssertThrow(
    functional.defect == DefectPropagation::collocation ||
      problem.reaction.model == ReactionSettings::Model::none,
    ExcInput("Optimizer/Defect propagation: the exponential takes no reaction. Use collocation."));
  const auto dirichlet = domain.conditions(problem.vocabulary()).dirichlet;
  AssertThrow(functional.solver.integrator != Integrator::ark4 ||
                std::none_of(dirichlet.begin(), dirichlet.end(),
                             [](const auto &part) { return part.second.depends_on_time; }),
              ExcInput("Time/Integrator: ark4 cannot take Dirichlet values that change in time."));
  AssertThrow(std::set(fields.begin(), fields.end()).size() == fields.size(),
              ExcInput("Output/Fields: a field is listed twice."));
}

std::vector<Collocation> CaseSettings::rules() const
{
  return functional.solver.rules(space.n_levels(*problem.dimension));
}
} // namespace pintoc::internal
