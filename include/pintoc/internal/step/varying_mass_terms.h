#pragma once

#include <pintoc/equation/equation.h>
#include <pintoc/internal/equation/mass.h>
#include <pintoc/internal/step/step_derivative.h>
#include <pintoc/internal/step/step_values.h>

namespace pintoc::internal
{
/**
 * What a VaryingMass changes in a step. Forward, each node has M_m y'_m = F_m. The transpose of
 * that is -(M_m p_m)' = F_m, and what it hands on is the constant M^-1 times M_m p_m, extrapolated.
 */
template <typename VectorType>
class VaryingMassTerms
{
public:
  /// Refers to both arguments.
  VaryingMassTerms(const Equation<VectorType> &equation, const StepValues<VectorType> &nodes)
    : is_backward(nodes.tableau.direction == Direction::backward), equation(equation), nodes(nodes),
      derivative(nodes.tableau.rule, Direction::forward), rate(nodes.start), product(rate)
  {
    AssertThrow(equation.direct.are_approximate,
                ExcInput("A varying_mass needs direct.are_approximate."));
    AssertThrow(!is_backward || equation.varying_mass.invert_constant,
                ExcMissingFunction("varying_mass.invert_constant"));
  }

  /// Takes the mass's part out of node m's right side @p term, or puts it into its @p residual.
  void split(const unsigned int m, VectorType &term, VectorType &residual)
  {
    if (is_backward)
    {
      times_mass(equation.apply_mass, nodes.start, residual);
      return assign(residual, 1, residual, -1, weighed(m, nodes.values[m]));
    }
    fill(residual, 0);
    for (unsigned int j = 0; j < nodes.n_nodes(); ++j)
    {
      assign(product, 1, nodes.values[j], -1, nodes.start);
      assign(rate, j == 0 ? 0 : 1, rate, derivative.matrix[m][j] / nodes.step_size, product);
    }
    assign(term, 1, term, -1, weighed(m, rate));
  }

  /// For a backward step.
  void hand_over(VectorType &result)
  {
    for (unsigned int m = 0; m < nodes.n_nodes(); ++m)
      assign(result, m == 0 ? 0 : 1, result, nodes.tableau.hand_over[m],
             weighed(m, nodes.values[m]));
    equation.varying_mass.invert_constant(result);
  }

  const bool is_backward;

private:
  const VectorType &weighed(const unsigned int m, const VectorType &v)
  {
    equation.varying_mass.apply(nodes.point(m), nodes.values[m], v, product);
    return product;
  }

  const Equation<VectorType> &equation;
  const StepValues<VectorType> &nodes;
  const StepDerivative derivative;
  VectorType rate, product;
};
} // namespace pintoc::internal
