#pragma once

#include <pintoc/space/discretization.h>

namespace pintoc::internal
{
/**
 * A Discretization whose diffusivity has the factor exp(u), with the derivatives of its force F in
 * u. They take u like a state, also at Dirichlet entries, and are collective in space.
 */
struct DiffusionScaling
{
  using Vector = DistributedVector;

  std::shared_ptr<const Discretization> space;

  /// Overwrites `result` with the change of F at `y` as u moves along `v`.
  std::function<void(double time, const Vector &y, const Vector &v, Vector &result)> change;

  /// Adds `factor` times the derivative of p . F in u to the dual vector `result`.
  std::function<void(double time, const Vector &y, const Vector &p, double factor, Vector &result)>
    add_derivative;
};
} // namespace pintoc::internal
