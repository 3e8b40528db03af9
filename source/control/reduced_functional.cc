#include <pintoc/control/reduced_functional.h>

#include "base/parameters.h"

namespace pintoc
{
void ReducedFunctionalSettings::add_parameters(dealii::ParameterHandler &prm)
{
  {
    const internal::Subsection section(prm, "Time");
    solver.add_parameters(prm);
    prm.add_parameter("Warm start", warm_start,
                      "Start the state and the adjoint solve from their previous solutions.");
    internal::add_selection(prm, "Warm start extrapolation", extrapolate,
                            {{"automatic", std::nullopt}, {"true", true}, {"false", false}},
                            "Move the guesses along the last change of the control. That takes six "
                            "more copies of the solution; automatic lets pfasst spend up to 256 MB "
                            "on them, for each space rank.");
    internal::add_selection(
      prm, "Warm start storage", storage,
      {{"finest", WarmStartStorage::finest}, {"coarsest", WarmStartStorage::coarsest}},
      "coarsest keeps the adjoint on that level only, which saves memory but "
      "gives a rougher guess. The objective needs the finest state anyway.");
  }
  {
    const internal::Subsection section(prm, "Objective");
    internal::add_selection(
      prm, "Time quadrature", quadrature,
      {{"collocation", TimeQuadrature::collocation}, {"trapezoid", TimeQuadrature::trapezoid}},
      "The rule for integrals over time. trapezoid, on Lobatto nodes, reproduces the paper, but "
      "its gradient is only close to the objective's derivative.");
  }
  const internal::Subsection section(prm, "Optimizer");
  internal::add_selection(prm, "Preconditioner", preconditioner,
                          {{"automatic", Preconditioner::automatic},
                           {"none", Preconditioner::none},
                           {"shifted", Preconditioner::shifted}},
                          "shifted takes two more solves in each iteration, and makes a small "
                          "control cost easy. It needs Radau nodes, and control and tracking on "
                          "the whole domain. automatic takes it wherever it applies.");
  internal::add_selection(
    prm, "Gradient", strategy,
    {{"state then adjoint", GradientStrategy::state_then_adjoint},
     {"mixed", GradientStrategy::mixed},
     {"simultaneous", GradientStrategy::simultaneous}},
    "mixed solves each step's adjoint from a zero terminal value, without messages, and then "
    "propagates the defect. simultaneous iterates on both equations together, and needs as many "
    "time ranks as steps.");
  internal::add_selection(prm, "Defect propagation", defect,
                          {{"collocation", DefectPropagation::collocation},
                           {"exponential", DefectPropagation::exponential}},
                          "For mixed. collocation gives the same gradient as state then adjoint. "
                          "exponential is the paper's, for linear equations; on stiff steps its "
                          "gradient is less accurate.");
}

void ReducedFunctionalSettings::check(const TimeGrid &grid, const unsigned int n_space_levels) const
{
  const unsigned int n_ranks = grid.communicator().n_time_ranks();
  solver.check(n_ranks);
  const std::vector<Collocation> rules = solver.rules(n_space_levels);
  quadrature_weights(rules.back());
  const bool plain = strategy == GradientStrategy::state_then_adjoint;
  const bool pfasst = solver.integrator == Integrator::pfasst;
  AssertThrow(
    plain || pfasst,
    ExcInput(
      "ReducedFunctionalSettings::strategy: unless PfasstSettings::integrator is pfasst, it is "
      "only state then adjoint."));
  AssertThrow(strategy != GradientStrategy::simultaneous || n_ranks == grid.n_steps(),
              ExcInput(internal::text(
                "ReducedFunctionalSettings::strategy: simultaneous needs as many time ranks as "
                "steps, but there are ",
                n_ranks, " for ", grid.n_steps(), " TimeGrid::n_steps.")));
  AssertThrow(
    extrapolate != true || extrapolates(0),
    ExcInput("ReducedFunctionalSettings::extrapolate: it needs warm starts on the finest level, "
             "pfasst or direct, and the gradient by state then adjoint."));
  AssertThrow(defect == DefectPropagation::collocation || strategy == GradientStrategy::mixed,
              ExcInput("ReducedFunctionalSettings::defect: it has no effect unless "
                       "ReducedFunctionalSettings::strategy is mixed."));
  AssertThrow(
    storage == WarmStartStorage::finest || (warm_start && plain && pfasst && rules.size() > 1),
    ExcInput("ReducedFunctionalSettings::storage: coarsest needs warm starts, pfasst with several "
             "levels, and the gradient by state then adjoint."));
}

bool ReducedFunctionalSettings::extrapolates(const double trajectory_bytes) const
{
  return warm_start && storage == WarmStartStorage::finest && solver.collocates() &&
         strategy == GradientStrategy::state_then_adjoint &&
         extrapolate.value_or(solver.integrator == Integrator::pfasst &&
                              6 * trajectory_bytes <= 256e6);
}

std::vector<double> ReducedFunctionalSettings::quadrature_weights(const Collocation &rule) const
{
  if (quadrature == TimeQuadrature::collocation)
    return rule.weights();
  AssertThrow(
    rule.family() == NodeFamily::lobatto,
    ExcInput("ReducedFunctionalSettings::quadrature: trapezoid needs nodes at both ends of a step. "
             "Set PfasstSettings::node_family = lobatto, or use collocation."));
  std::vector<double> weights(rule.size(), 0.);
  for (unsigned int m = 0; m + 1 < rule.size(); ++m)
  {
    const double half_width = 0.5 * (rule.nodes()[m + 1] - rule.nodes()[m]);
    weights[m] += half_width;
    weights[m + 1] += half_width;
  }
  return weights;
}
} // namespace pintoc
