#pragma once

#include "driver/problem/case.h"

namespace pintoc::internal
{
/**
 * A misfit that a grid does not see is not all error: on a finer grid, the optimal control would
 * remove some of it. This is a model of how much.
 */
class MisfitCorrection
{
public:
  /// Collective.
  explicit MisfitCorrection(const Case &problem);

  /**
   * The share of the cost w d^2 of a misfit that is left, if it takes the @p effort e z^2 to move
   * the state by z: the minimum of w (d - z)^2 + lambda e z^2, over w d^2.
   */
  double share_left(double weight, double effort) const;

private:
  /// lambda, with the curvature of any further terms in the control, times the squared capacity.
  double control_cost;

  /// The part of space and time in which the control is free to respond.
  double free_part = 0;
};
} // namespace pintoc::internal
