#pragma once

#include <pintoc/internal/equation/checks.h>
#include <pintoc/internal/equation/dual_norm.h>
#include <pintoc/internal/step/node_functions.h>

namespace pintoc::internal
{
/// The residuals of a step's collocation equations, right side minus left.
template <typename VectorType>
struct Residuals
{
  std::vector<VectorType> at_nodes;
  /// This rank's sums of squares: of each unknown's residual, and then of M y at the last node.
  std::vector<double> squares = {};
  /// Whether they belong to the level's present values and forcing.
  bool are_current = false;
};

/**
 * The data of the current step's collocation problem on one level, and of its iterate:
 *
 *   M y_m = M y_start + b_m + dt sum_j Q_mj F(t_j, y_j).
 *
 * A Sweeper improves the iterate and forms the residuals. Between sweeps, the functions belong to
 * the current values.
 */
template <typename VectorType>
struct Level
{
  Level(const TimeGrid &grid, const Equation<VectorType> &given, const Tableau &tableau,
        const unsigned int index, const bool finest)
    : equation(given), nodes(grid, equation.reinit_vector, tableau, index, finest),
      functions(equation, nodes), norm(equation, grid.communicator().space()),
      forcing(finest ? 0 : tableau.size(), nodes.start), residuals{nodes.values}
  {
    check_implicit_part(equation, nodes.start);
  }

  /// Call after changing the values at the unknown nodes.
  void evaluate_unknowns()
  {
    residuals.are_current = false;
    for (unsigned int m = nodes.tableau.first_unknown; m < nodes.n_nodes(); ++m)
      functions.evaluate(m);
  }

  /// Call after changing the initial value.
  void evaluate_start()
  {
    residuals.are_current = false;
    functions.evaluate_mass_start();
    if (nodes.tableau.first_unknown == 1)
    {
      assign(nodes.values[0], nodes.start);
      functions.evaluate(0);
    }
  }

  const Equation<VectorType> equation;
  StepValues<VectorType> nodes;
  NodeFunctions<VectorType> functions;
  const DualNorm<VectorType> norm;
  /// b: the FAS term of a coarse level, or the source's integral if a sweeper forms it.
  std::vector<VectorType> forcing;
  Residuals<VectorType> residuals;
};
} // namespace pintoc::internal
