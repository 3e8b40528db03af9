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
  internal::add_selection(prm, "Gradient", strategy,
                          {{"state then adjoint", GradientStrategy::state_then_adjoint}},
                          "How the state and the adjoint solve share the time ranks.");
}

std::vector<double> ReducedFunctionalSettings::quadrature_weights(const Collocation &rule) const
{
  if (quadrature == TimeQuadrature::collocation)
    return rule.weights();
  AssertThrow(rule.family() == NodeFamily::lobatto,
              ExcInput("Objective/Time quadrature: trapezoid needs nodes at both ends of a step. "
                       "Set Time/Node family = lobatto, or use collocation."));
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
