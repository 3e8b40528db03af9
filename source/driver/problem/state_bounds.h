#pragma once

#include <pintoc/control/all_at_once.h>

#include "driver/problem/nodal_data.h"
#include "driver/settings/problem_settings.h"

namespace pintoc::internal
{
/// Constraints that hold only the bounds on the state, if there are any. Throws ExcInput.
Constraints<DistributedVector> state_bounds(const ObjectiveSettings &objective,
                                            const Vocabulary &vocabulary,
                                            const Discretization &space);

/// Collective: the most by which @p state passes one of them, at the finest points and nodes.
double state_violation(const Constraints<DistributedVector> &bounds, const SpaceTimeGrid &grid,
                       const NodalData &state);
} // namespace pintoc::internal
