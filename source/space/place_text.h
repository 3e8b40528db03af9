#pragma once

#include <pintoc/base/scalar_field.h>
#include <pintoc/internal/base/text.h>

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

/// The refusal of the probe with this @p index.
inline std::string probe_outside(const std::size_t index, const Position &position,
                                 const unsigned int dimension)
{
  return text("Discretization::probe(): point ", index + 1, ", ", place_text(position, dimension),
              ", lies outside the domain.");
}
} // namespace pintoc::internal
