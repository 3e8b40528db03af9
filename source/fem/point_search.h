#pragma once

#include "fem/positions.h"

#include <functional>
#include <optional>
#include <vector>

namespace pintoc::internal
{
/// A k-d tree that finds points which agree up to a tolerance, in logarithmic time.
class PointSearch
{
public:
  explicit PointSearch(std::vector<Position> points);

  /// The index of a point whose coordinates are all within the tolerance, and which is wanted.
  std::optional<std::size_t> find(const Position &position, double tolerance,
                                  const std::function<bool(std::size_t)> &is_wanted) const;

private:
  /// A part of `order`, whose middle entry splits the rest.
  using Range = std::pair<std::size_t, std::size_t>;

  void split(Range range);

  std::vector<Position> points;
  std::vector<std::size_t> order;
  /// The direction in which each entry of `order` splits.
  std::vector<unsigned int> axes;
};
} // namespace pintoc::internal
