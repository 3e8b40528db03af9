#pragma once

#include <pintoc/base/time_grid.h>

#include <functional>

namespace pintoc
{
/**
 * Turns an Equation into M(t, y) y' = F_I + F_E + s, with a symmetric positive M(t, y). It is
 * collocated as it stands, so the order in time and the exact gradient are those of a constant
 * matrix. It needs Radau nodes, Integrator::direct, and DirectSolves::are_approximate.
 *
 * Equation::apply_mass stays a constant matrix M of about the same size, which defines the norms
 * and TerminalTerm::gradient. This one grows in time, and so needs no derivatives:
 *
 * @code
 * equation.varying_mass.apply =
 *   [&](const TimePoint &point, const VectorType &, const VectorType &v, VectorType &result)
 * {
 *   mass_matrix.vmult(result, v);
 *   result *= 1 + point.time;
 * };
 * @endcode
 *
 * The rules for an Equation's functions hold here too.
 */
template <typename VectorType>
struct VaryingMass
{
  /// Overwrites the dual vector `result` with a function of the state `y`, linear in `v` and in
  /// `w`.
  using Derivative =
    std::function<void(const TimePoint &point, const VectorType &y, const VectorType &v,
                       const VectorType &w, VectorType &result)>;

  /// Computes M(t, y) v. Left empty, the mass matrix is constant.
  std::function<void(const TimePoint &point, const VectorType &y, const VectorType &v,
                     VectorType &result)>
    apply = nullptr;

  /// Replaces a dual vector by its product with the inverse of the constant M. Adjoints need it.
  std::function<void(VectorType &vector)> invert_constant = nullptr;

  /// The change of M(t, y) v as y moves along w. Optimal control needs it if M depends on y.
  Derivative derivative = nullptr;

  /// The gradient of w . M(t, y) v with respect to y. It goes with the function before it.
  Derivative derivative_transposed = nullptr;

  /// The change of that gradient as y moves along `z`. Only products with Hessian::exact need it.
  std::function<void(const TimePoint &point, const VectorType &y, const VectorType &v,
                     const VectorType &w, const VectorType &z, VectorType &result)>
    second_derivative = nullptr;
};
} // namespace pintoc
