#include "fem/positions.h"

#include <algorithm>
#include <cmath>
#include <limits>

namespace pintoc::internal
{
Position difference(const Position &a, const Position &b)
{
  return {a[0] - b[0], a[1] - b[1], a[2] - b[2]};
}

Position cross_product(const Position &a, const Position &b)
{
  return {a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]};
}

double dot_product(const Position &a, const Position &b)
{
  return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

double max_distance(const Position &a, const Position &b)
{
  return std::max({std::abs(a[0] - b[0]), std::abs(a[1] - b[1]), std::abs(a[2] - b[2])});
}

double rounding_at(const Position &position)
{
  // Gmsh writes 16 digits, which alone costs up to 2.3 epsilon.
  return 8 * std::numeric_limits<double>::epsilon() * max_distance(position, {});
}

double matching_tolerance(const Position &position, const double edge_length, const double period)
{
  // Gmsh places nodes by numerical integration, and other programs round them to single precision.
  constexpr double share_of_edge = 1e-4, share_of_period = 1e-6;
  return std::min(share_of_edge * edge_length + share_of_period * period + rounding_at(position),
                  edge_length / 4);
}
} // namespace pintoc::internal
