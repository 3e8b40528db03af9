#include "fem/point_search.h"

#include <algorithm>
#include <numeric>

namespace pintoc::internal
{
PointSearch::PointSearch(std::vector<Position> given)
  : points(std::move(given)), order(points.size()), axes(points.size())
{
  std::iota(order.begin(), order.end(), 0);
  split({0, order.size()});
}

void PointSearch::split(const Range range)
{
  const auto [first, end] = range;
  if (end - first < 2)
    return;
  const std::size_t middle = (first + end) / 2;
  const auto at = [&](const std::size_t i)
  { return order.begin() + static_cast<std::ptrdiff_t>(i); };
  const auto along = [&](const unsigned int d)
  {
    return [this, d](const std::size_t a, const std::size_t b)
    { return points[a][d] < points[b][d]; };
  };
  // The widest direction is split, since faces often share a coordinate.
  double widest = 0;
  for (unsigned int d = 0; d < 3; ++d)
  {
    const auto [least, most] = std::minmax_element(at(first), at(end), along(d));
    if (const double width = points[*most][d] - points[*least][d]; width > widest)
    {
      widest = width;
      axes[middle] = d;
    }
  }
  std::nth_element(at(first), at(middle), at(end), along(axes[middle]));
  split({first, middle});
  split({middle + 1, end});
}

std::optional<std::size_t>
PointSearch::find(const Position &position, const double tolerance,
                  const std::function<bool(std::size_t)> &is_wanted) const
{
  for (std::vector<Range> open = {{0, order.size()}}; !open.empty();)
  {
    const auto [first, end] = open.back();
    open.pop_back();
    if (first == end)
      continue;
    const std::size_t middle = (first + end) / 2, index = order[middle];
    if (max_distance(points[index], position) <= tolerance && is_wanted(index))
      return index;
    const double beyond = position[axes[middle]] - points[index][axes[middle]];
    if (beyond <= tolerance)
      open.emplace_back(first, middle);
    if (beyond >= -tolerance)
      open.emplace_back(middle + 1, end);
  }
  return std::nullopt;
}
} // namespace pintoc::internal
