#pragma once

#include <pintoc/time/pfasst.h>

#include "driver/problem/nodal_data.h"

namespace pintoc::internal
{
/**
 * The uncontrolled solution, held still from the freeze time on. For a control cost of 0 the
 * optimal control is known: 0 up to that time, and then whatever cancels the right-hand side.
 */
struct FrozenTarget
{
  /// Collective. The two functions refer to @p grid.
  FrozenTarget(const SpaceTimeGrid &grid, const Hierarchy<DistributedVector> &hierarchy,
               const DistributedVector &initial_state, const PfasstSettings &solver_settings,
               double freeze_time);

  NodalData target, exact_control;
};
} // namespace pintoc::internal
