#pragma once

#include <pintoc/base/time_grid.h>

#include <complex>
#include <functional>

namespace pintoc
{
/**
 * What Integrator::direct needs of an Equation whose F_I(t, y) is A y, with a constant matrix A.
 * An equation with an Equation::implicit_diagonal needs none of it. For any other F_I, see
 * `are_approximate`.
 *
 * In the eigenvectors of the Runge-Kutta matrix, a step falls apart into systems with the matrices
 * M - gamma A. There is one for each real eigenvalue and one for each complex pair, so three Radau
 * nodes take one real and one complex solve.
 *
 * @code
 * equation.implicit_is_linear = true;
 * // Your own solver for (M + gamma K) x = b.
 * equation.direct.solve = [&](const std::complex<double> gamma, VectorType &real,
 *                             VectorType &imaginary, double)
 * { solve_complex(gamma, real, imaginary); };
 * equation.direct.solve_transposed = equation.direct.solve;
 * @endcode
 *
 * The rules for an Equation's functions hold here too.
 */
template <typename VectorType>
struct DirectSolves
{
  /**
   * Replaces the dual vector `real + i imaginary` by the solution x of a system, with x = 0 at
   * Dirichlet and other constrained entries.
   *
   * @param gamma Its real part is positive. Equal steps bring the same few values again and again,
   * in forward and backward solves alike, so look up your factorizations by it.
   * @param real The real part.
   * @param imaginary The imaginary part. If gamma is real, neither read nor write it.
   * @param reduction An iterative solver may stop once the residual has fallen by this factor.
   */
  using Solve = std::function<void(std::complex<double> gamma, VectorType &real,
                                   VectorType &imaginary, double reduction)>;

  /// The solve with M - gamma A.
  Solve solve;
  /// The solve with M - gamma A^T, which adjoint equations call. Nothing is conjugated.
  Solve solve_transposed;

  /// Set it to false if the solves iterate. Each step then checks its residual, and repeats them.
  bool are_exact = true;

  /// If there are Dirichlet values, this sets those entries of `y` to their values at `point`.
  std::function<void(const TimePoint &point, VectorType &y)> impose_dirichlet_values;
  /// Goes with the function before it, and sets the same entries to 0 for a linearized equation.
  std::function<void(VectorType &p)> clear_dirichlet_entries;

  /**
   * Set it if the solves' A is only close to the Jacobian of the right side. F_I may then be any
   * function, and each step is solved by an accelerated, simplified Newton iteration.
   */
  bool are_approximate = false;

  /// Optional, for approximate solves. It has them take their matrices at `point` and `y` from now
  /// on.
  std::function<void(const TimePoint &point, const VectorType &y)> freeze = nullptr;

  /// About what that costs with the factorizations that follow, in iterations on a step.
  double freezing_cost = 20;
};
} // namespace pintoc
