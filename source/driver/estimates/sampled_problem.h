#pragma once

#include "driver/problem/case.h"

namespace pintoc::internal
{
/**
 * A case's equation and tracking terms at any time and on any space, with the data sampled anew
 * from what was given. The functions are collective in space, and throw ExcInput where the data are
 * not finite.
 */
class SampledProblem
{
public:
  SampledProblem(const Case &problem, const Discretization &space);

  DistributedVector vector() const { return grid.vector(); }

  /// The dual vectors M y and -K y.
  void mass(const DistributedVector &y, DistributedVector &result) const;
  void diffusion(const DistributedVector &y, DistributedVector &result) const;

  /// result = M y' - F(t, y) - s(t): what the control has to supply for y to solve the equation.
  void defect(double time, const DistributedVector &y, const DistributedVector &rate,
              DistributedVector &result);

  /// Subtracts the given target at this time.
  void subtract_target(double time, DistributedVector &y) const;

  /// The inner product of the tracking terms.
  double observed(const DistributedVector &a, const DistributedVector &b) const
  {
    return tracking.inner_product(a, b);
  }

  const Discretization &space;

private:
  SpaceTimeGrid grid;
  NodalData source, target;
  Tracking<DistributedVector> tracking;
  DistributedVector term;
};
} // namespace pintoc::internal
