#pragma once

#include <pintoc/base/time_grid.h>

#include <functional>

namespace pintoc
{
/**
 * The derivatives of an Equation's right-hand side with respect to its state, which optimal control
 * needs. J_I and J_E are the Jacobians of F_I and F_E at a given state.
 *
 * A gradient comes from the adjoint equation -M p' = (J_I + J_E)^T p + ..., and so needs only the
 * transposes. For the heat equation, where J_I = -K is symmetric, that is:
 *
 * @code
 * Linearization<VectorType> &derivatives = equation.linearization;
 * derivatives.depends_on_state = false;
 * derivatives.implicit_transposed =
 *   [&](const TimePoint &, const VectorType &, const VectorType &p, VectorType &result)
 * {
 *   stiffness_matrix.vmult(result, p);
 *   result *= -1;
 * };
 * derivatives.solve_transposed = [&](const TimePoint &, const VectorType &, const double gamma,
 *                                    const VectorType &rhs, VectorType &p, const double tolerance)
 * { solve_shifted(gamma, rhs, p, tolerance); };
 * @endcode
 *
 * A ReducedFunctional stores the state, and passes its value at the given TimePoint, restricted to
 * that point's level. The rules for an Equation's functions hold here too. Where the state has
 * Dirichlet values, those of p are zero. taylor_test() shows whether the derivatives are right.
 */
template <typename VectorType>
struct Linearization
{
  /// Overwrites `result` with the dual vector that a Jacobian at `state` makes of `p`.
  using Product = std::function<void(const TimePoint &point, const VectorType &state,
                                     const VectorType &p, VectorType &result)>;

  /// Like Equation::solve_implicit, with a Jacobian at `state` in the place of F_I.
  using Solve = std::function<void(const TimePoint &point, const VectorType &state, double gamma,
                                   const VectorType &rhs, VectorType &p, double tolerance)>;

  /// Like Equation::solve_reaction, with a Jacobian at `state` in the place of F_E.
  using ReactionSolve =
    std::function<void(const TimePoint &point, const VectorType &state, double gamma,
                       const VectorType &previous, VectorType &p)>;

  /// Computes J_I^T p in adjoint solves. Needed unless there is an Equation::implicit_diagonal.
  Product implicit_transposed;

  /// Computes J_E^T p in adjoint solves. Needed if there is an Equation::explicit_function.
  Product explicit_transposed;

  /// Solves (M - gamma J_I^T) p = rhs in adjoint solves. Needed with implicit_transposed.
  Solve solve_transposed;

  /// The solve with J_E^T. Needed with explicit_transposed, unless the sweeper is `imex`.
  ReactionSolve solve_reaction_transposed;

  /// Computes J_I p. Hessian products and Preconditioner::shifted need this and the next three.
  Product implicit_product;
  /// Computes J_E p, if there is an F_E.
  Product explicit_product;
  /// Solves (M - gamma J_I) p = rhs.
  Solve solve;
  /// The solve with J_E, unless the sweeper is `imex`.
  ReactionSolve solve_reaction;

  /**
   * Overwrites `result` with the change of (J_I + J_E)^T p when the state changes along `z`. Only
   * products with Hessian::exact call it, at the finest nodes, and only if depends_on_state is set.
   */
  std::function<void(const TimePoint &point, const VectorType &state, const VectorType &z,
                     const VectorType &p, VectorType &result)>
    second_derivative;

  /**
   * Optional. It announces the `state` at a `point` before any of the functions above is called
   * there, so this is the place to compute coefficients or to assemble a Jacobian.
   *
   * Keep the outcome under the key (point.level, point.node), and overwrite it when that key comes
   * again. A solver prepares all nodes of a step, and then calls the other functions for that step
   * only. Integrator::imex_euler and ark4 evaluate between the nodes, and prepare each such time
   * with TimePoint::between_nodes as its node. So use a map, and not an array with one entry for
   * each node.
   */
  std::function<void(const TimePoint &point, const VectorType &state)> prepare;

  /// Set it to false for a linear equation. That saves work, and `state` is then meaningless.
  bool depends_on_state = true;
};
} // namespace pintoc
