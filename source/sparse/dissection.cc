#include "sparse/dissection.h"

#ifdef PINTOC_WITH_METIS
#include <metis.h>
#endif

#include <algorithm>
#include <cmath>
#include <limits>
#include <optional>

namespace pintoc::internal::sparse
{
namespace
{
/// Bisects along the coordinate axes, recursively and in place.
class PlaneDissection
{
public:
  using Vertices = Range<unsigned int>;

  PlaneDissection(const Graph &graph, const std::vector<Position> &positions,
                  const std::vector<unsigned int> &vertices)
    : graph(graph), smallest_that_counts(std::max<std::size_t>(500, vertices.size() / 4))
  {
    std::vector<bool> takes_part(graph.size());
    for (const unsigned int v : vertices)
      takes_part[v] = true;
    for (unsigned int d = 0; d < extents.size(); ++d)
    {
      extents[d].resize(graph.size());
      bool is_used = false;
      for (const unsigned int v : vertices)
      {
        Extent &extent = extents[d][v] = {positions[v][d], positions[v][d], positions[v][d]};
        for (const unsigned int w : graph.neighbours(v))
          if (takes_part[w])
          {
            extent.lowest = std::min(extent.lowest, positions[w][d]);
            extent.highest = std::max(extent.highest, positions[w][d]);
          }
        is_used = is_used || extent.lowest < extent.highest;
      }
      if (is_used)
        directions.push_back(d);
    }
  }

  void order(const Vertices part)
  {
    const std::size_t count = part.last - part.first;
    const std::optional<Cut> cut = count > largest_leaf ? best_cut(part) : std::nullopt;
    if (count >= smallest_that_counts && !(cut && cut->is_plane))
      has_only_planes = false;
    if (!cut)
      return std::sort(part.first, part.last,
                       [&](const unsigned int v, const unsigned int w)
                       { return std::pair(degree(v), v) < std::pair(degree(w), w); });
    const auto lies = [&](const Side side)
    { return [&, side](const unsigned int v) { return side_of(v, *cut) == side; }; };
    unsigned int *upper = std::partition(part.first, part.last, lies(below));
    unsigned int *separator = std::partition(upper, part.last, lies(above));
    order({part.first, upper});
    order({upper, separator});
  }

  /// Whether the large separators, which decide the size of the factors, are one layer thick.
  bool has_only_planes = true;

private:
  /// The coordinate of a vertex, and the range of those of its neighbours.
  struct Extent
  {
    double own, lowest, highest;
  };

  enum Side
  {
    below,
    above,
    between
  };

  struct Cut
  {
    unsigned int direction;
    /// Coordinates within `slack` of `place` count as equal to it.
    double place, slack;
    bool is_plane = true;
  };

  std::size_t degree(const unsigned int v) const { return graph.starts[v + 1] - graph.starts[v]; }

  Side side_of(const unsigned int v, const Cut &cut) const
  {
    const Extent &extent = extents[cut.direction][v];
    const double edge = cut.place + cut.slack;
    return extent.own > edge ? above : extent.highest > edge ? between : below;
  }

  /// The size of the separator over the product of those of the halves.
  double cost_of(Cut &cut, const Vertices part) const
  {
    std::array<std::size_t, 3> counts{};
    for (const unsigned int v : part)
    {
      const Side side = side_of(v, cut);
      ++counts[side];
      if (side == between && extents[cut.direction][v].own < cut.place - cut.slack)
        cut.is_plane = false;
    }
    return (0.5 + counts[between]) / (1. * counts[below] * counts[above]);
  }

  /// The median vertex may lie within a cell. Then its farthest neighbours lie on the cell's faces.
  std::optional<Cut> best_cut(const Vertices part) const
  {
    std::optional<Cut> best;
    double least = std::numeric_limits<double>::max();
    for (const unsigned int d : directions)
    {
      const std::vector<Extent> &along = extents[d];
      unsigned int *middle = part.first + (part.last - part.first) / 2;
      std::nth_element(part.first, middle, part.last,
                       [&](const unsigned int v, const unsigned int w)
                       { return along[v].own < along[w].own; });
      const Extent median = along[*middle];
      for (const double place : {median.own, median.lowest, median.highest})
      {
        Cut cut{d, place, 1e-3 * (median.highest - median.lowest)};
        if (const double cost = cost_of(cut, part); cost < least)
        {
          least = cost;
          best = cut;
        }
      }
    }
    return best;
  }

  static constexpr std::size_t largest_leaf = 4;

  const Graph &graph;
  std::size_t smallest_that_counts;
  std::array<std::vector<Extent>, 3> extents;
  std::vector<unsigned int> directions;
};

/// Leaves @p vertices as they are if METIS is missing, or fails.
void order_by_metis([[maybe_unused]] const Graph &graph,
                    [[maybe_unused]] std::vector<unsigned int> &vertices)
{
#ifdef PINTOC_WITH_METIS
  if (graph.columns.size() > static_cast<std::size_t>(std::numeric_limits<idx_t>::max()))
    return;
  std::vector<unsigned int> sorted = vertices;
  std::sort(sorted.begin(), sorted.end());
  auto count = static_cast<idx_t>(sorted.size());
  std::vector<idx_t> index(graph.size(), -1), starts = {0}, edges, order(count), inverse(count);
  for (idx_t k = 0; k < count; ++k)
    index[sorted[k]] = k;
  for (const unsigned int v : sorted)
  {
    for (const unsigned int w : graph.neighbours(v))
      if (w != v && index[w] >= 0)
        edges.push_back(index[w]);
    starts.push_back(static_cast<idx_t>(edges.size()));
  }
  if (edges.empty() || METIS_NodeND(&count, starts.data(), edges.data(), nullptr, nullptr,
                                    order.data(), inverse.data()) != METIS_OK)
    return;
  for (idx_t k = 0; k < count; ++k)
    vertices[k] = sorted[order[k]];
#endif
}
} // namespace

bool has_metis()
{
#ifdef PINTOC_WITH_METIS
  return true;
#else
  return false;
#endif
}

std::vector<unsigned int> dissect(const Graph &graph, const std::vector<Position> &positions,
                                  std::vector<unsigned int> vertices)
{
  PlaneDissection planes(graph, positions, vertices);
  planes.order({vertices.data(), vertices.data() + vertices.size()});
  if (!planes.has_only_planes)
    order_by_metis(graph, vertices);
  return vertices;
}
} // namespace pintoc::internal::sparse
