#pragma once

#include <pintoc/space/discretization.h>

namespace pintoc::internal
{
/**
 * Gives an equation its solve_implicit and those of its Linearization, by a simplified Newton
 * iteration on its products and its DirectSolves. @p freeze is like DirectSolves::freeze for F_I
 * alone, and may be empty.
 */
void add_node_solves(
  Equation<DistributedVector> &equation, MPI_Comm space,
  const std::function<void(const TimePoint &, const DistributedVector &)> &freeze);
} // namespace pintoc::internal
