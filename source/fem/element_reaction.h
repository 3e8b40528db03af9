#pragma once

#include "fem/operators.h"
#include "space/nodal_reaction.h"

namespace pintoc::internal
{
/// The reaction at the support points, or null if there is none.
std::shared_ptr<NodalReaction> element_reaction(const std::shared_ptr<const Operators> &shared,
                                                const Reactions &reactions);

/// M over W on the diagonal, for each local entry. Empty if that is 1. It is collective in space.
std::vector<double> entry_capacities(const Operators &operators);
} // namespace pintoc::internal
