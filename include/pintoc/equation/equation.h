#pragma once

#include <pintoc/base/time_grid.h>

#include <functional>
#include <memory>

namespace pintoc
{
/**
 * The derivatives of an Equation's right-hand side with respect to its state. J_I and J_E are the
 * Jacobians of F_I and F_E at the given state. A gradient needs their transposes only.
 */
template <typename VectorType>
struct Linearization
{
  using Product = std::function<void(const TimePoint &, const VectorType &state,
                                     const VectorType &p, VectorType &result)>;

  using Solve = std::function<void(const TimePoint &, const VectorType &state, double gamma,
                                   const VectorType &rhs, VectorType &p, double tolerance)>;
  using ReactionSolve = std::function<void(const TimePoint &, const VectorType &state, double gamma,
                                           const VectorType &previous, VectorType &p)>;

  /// result = J_I^T p.
  Product implicit_transposed;

  /// result = J_E^T p. Needed if the equation has an explicit function.
  Product explicit_transposed;

  /// Solves (M - gamma J_I^T) p = rhs, in the manner of Equation::solve_implicit.
  Solve solve_transposed;

  /// Equation::solve_reaction for J_E^T p. Needed for the same sweepers.
  ReactionSolve solve_reaction_transposed;

  /// @name The same four without the transposition, for Hessians and the shifted preconditioner
  /// @{
  Product implicit_product, explicit_product;
  Solve solve;
  ReactionSolve solve_reaction;
  /// @}

  /// For exact Hessians: result = the derivative of (J_I + J_E)^T p along the change z of the
  /// state.
  std::function<void(const TimePoint &, const VectorType &state, const VectorType &z,
                     const VectorType &p, VectorType &result)>
    second_derivative;

  /**
   * Optional. Called for all nodes of a step before any of the functions above, which then see
   * these states only. Here is the place to compute coefficients once, and keep them by node.
   */
  std::function<void(const TimePoint &, const VectorType &state)> prepare;

  /// False for a linear equation. That saves work, and the `state` arguments are meaningless.
  bool depends_on_state = true;
};

/**
 * The evolution equation M y' = F_I(t, y) + F_E(t, y) + s(t) on one level of resolution, with a
 * stiff part F_I, a non-stiff part F_E and a constant, symmetric M. In a backward solve, y' is the
 * derivative with respect to reversed time.
 *
 * M is never inverted: y is a primal vector, and M y, F and s are dual ones. Each function
 * overwrites its result, which already has the right size, and is collective in space. Vectors
 * arrive without ghost values and must be left so.
 *
 * VectorType is dealii::Vector<double>, dealii::LinearAlgebra::distributed::Vector<double>,
 * dealii::TrilinosWrappers::MPI::Vector, or the block vector of one of these.
 */
template <typename VectorType>
struct Equation
{
  using Function = std::function<void(const TimePoint &, const VectorType &y, VectorType &result)>;

  /// Gives a vector its size and its parallel layout, on the space communicator.
  std::function<void(VectorType &)> reinit_vector;

  /// result = F_I(t, y).
  Function implicit_function;

  /**
   * Solves M y - gamma F_I(t, y) = rhs. On entry y is the previous iterate, and an iterative solver
   * may stop once the residual_norm() of this system is below the tolerance. Each node of a level
   * always brings the same gamma, so factorizations can be kept. A solver that gives up throws
   * ExcSolveFailed or dealii::SolverControl::NoConvergence.
   *
   * Dirichlet data that change in time may be imposed only if the TimePoint is on_finest_level. On
   * other levels, those entries keep the values that they have on entry.
   */
  std::function<void(const TimePoint &, double gamma, const VectorType &rhs, VectorType &y,
                     double tolerance)>
    solve_implicit;

  /**
   * In place of the two functions above and their transposes, if M is the identity and F_I(y) is
   * this vector times y, entry by entry. Sweeps then need far fewer passes over memory.
   */
  std::shared_ptr<const VectorType> implicit_diagonal;

  /// Optional: result = F_E(t, y).
  Function explicit_function;

  /**
   * Needed for sweepers other than IMEX. Replaces the y* in @p y by the solution of
   *
   *   M y - gamma F_E(t, y) = M y* - gamma F_E(t, previous),
   *
   * or, if @p lagged, by that of a linearization at y*. It may be approximate, as long as it leaves
   * y* = previous unchanged.
   */
  std::function<void(const TimePoint &, double gamma, const VectorType &previous, VectorType &y,
                     bool lagged)>
    solve_reaction;

  /**
   * Whether F_I(t, y) = A y with a constant A. ARK4 needs that, and without an F_E it lets the
   * mixed approach use the exponential. Both also call solve_implicit with shifts of their own,
   * ARK4 with 0.
   */
  bool implicit_is_linear = false;

  /// Optional: result = s(t). Called once per node and solve, and on the finest level only.
  std::function<void(const TimePoint &, VectorType &result)> source;

  /// Optional: result = M y. Without it M is the identity.
  std::function<void(const VectorType &y, VectorType &result)> apply_mass;

  /**
   * Optional: the size of a dual vector, scaled so that M times the constant 1 has size 1 on any
   * mesh. The default is the Euclidean norm over norm_of_one.
   */
  std::function<double(const VectorType &)> residual_norm;

  /// Optional: the Euclidean norm of M times the constant 1, if that is not a vector of ones.
  double norm_of_one = 0;

  /**
   * Optional: about the largest eigenvalue of -M^-1 J_I. On a fine mesh, rounding in F_I can keep
   * the residual above the tolerance. Knowing this, the solver accepts a step that stalls there.
   */
  double stiffness = 0;

  /// Needed for optimal control only.
  Linearization<VectorType> linearization;
};
} // namespace pintoc
