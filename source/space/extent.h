#pragma once

#include <pintoc/internal/base/collective.h>
#include <pintoc/space/discretization.h>

#include <cmath>

namespace pintoc::internal
{
/// Collective in space: how far the points spread in each direction.
inline Position extent_of(const Discretization &space)
{
  const std::vector<Position> points = space.points();
  Position extent;
  for (unsigned int d = 0; d < extent.size(); ++d)
  {
    double low = HUGE_VAL, high = -HUGE_VAL;
    for (const Position &point : points)
    {
      low = std::min(low, point[d]);
      high = std::max(high, point[d]);
    }
    MPI_Comm ranks = space.communicator().space();
    extent[d] = max_over(ranks, high) + max_over(ranks, -low);
  }
  return extent;
}

/// The diagonal of that box.
inline double diameter_of(const Discretization &space)
{
  const Position extent = extent_of(space);
  return std::hypot(extent[0], extent[1], extent[2]);
}
} // namespace pintoc::internal
