#pragma once

#include <pintoc/internal/base/text.h>
#include <pintoc/space/discretization.h>

#include <iomanip>

namespace pintoc::internal
{
/// As "(1, 0.5)", with the digits to tell neighbours apart far from the origin.
inline std::string place_text(const Position &position, const unsigned int dimension)
{
  std::vector<std::string> coordinates(dimension);
  for (unsigned int d = 0; d < dimension; ++d)
    coordinates[d] = text(std::setprecision(10), position[d]);
  return "(" + joined(coordinates, ", ") + ")";
}

/// The refusal of the position with this @p index. A caller puts the position's name before it.
inline ExcOutsideDomain outside_domain(const std::size_t index, const Position &position,
                                       const unsigned int dimension)
{
  return {place_text(position, dimension) + ", lies outside the domain.", index};
}
} // namespace pintoc::internal
