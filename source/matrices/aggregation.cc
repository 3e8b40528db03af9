#include "matrices/aggregation.h"

#include <pintoc/internal/base/collective.h>

#include "sparse/graph.h"

#include <cmath>

namespace pintoc::internal
{
namespace
{
/// Among this rank's unknowns. M does not couple the components of a system, but may be lumped.
sparse::Graph neighbours_of(const RowMatrix &mass, const RowMatrix &stiffness)
{
  const Ranges &ranges = mass.row_ranges;
  sparse::Graph graph;
  for (std::size_t i = 0; i < mass.rows.size(); ++i)
  {
    for (const auto &entry : (mass.rows[i].size() > 1 ? mass : stiffness).rows[i])
      if (ranges.owns(entry.first))
        graph.columns.push_back(entry.first - ranges.first());
    graph.end_row();
  }
  return graph;
}

/// Each vertex joins the nearest of some seeds, which are more than @p distance edges apart.
struct Aggregates
{
  Aggregates(const sparse::Graph &graph, const unsigned int distance) : of_vertex(graph.size(), -1)
  {
    std::vector<unsigned int> to_seed(graph.size(), distance + 1), reached;
    for (unsigned int seed = 0; seed < graph.size(); ++seed)
    {
      if (to_seed[seed] <= distance || graph.starts[seed] == graph.starts[seed + 1])
        continue;
      to_seed[seed] = 0;
      reached = {seed};
      for (std::size_t k = 0; k < reached.size(); ++k)
      {
        of_vertex[reached[k]] = count;
        for (const unsigned int next : graph.neighbours(reached[k]))
          if (to_seed[reached[k]] + 1 < to_seed[next])
          {
            to_seed[next] = to_seed[reached[k]] + 1;
            reached.push_back(next);
          }
      }
      ++count;
    }
  }

  std::vector<int> of_vertex;
  int count = 0;
};

/// Multiplies by the polynomial in D^-1 K of this @p degree that leaves the least energy.
void smooth(RowMatrix &prolongation, const RowMatrix &stiffness, const unsigned int degree)
{
  RowMatrix scaled = stiffness.combined(0.5, 0.5, stiffness.transposed());
  const std::vector<double> diagonal = scaled.diagonal();
  double bound = 1;
  for (std::size_t i = 0; i < diagonal.size(); ++i)
  {
    double sum = 0;
    for (auto &entry : scaled.rows[i])
      sum += std::abs(entry.second = diagonal[i] > 0 ? entry.second / diagonal[i] : 0);
    bound = std::max(bound, sum);
  }
  bound = max_over(stiffness.row_ranges.communicator, bound);
  for (unsigned int k = degree; k > 0; --k)
  {
    const double root = bound * std::pow(std::sin(M_PI * k / (2 * degree + 1)), 2);
    prolongation = prolongation.combined(1, -1 / root, scaled.times(prolongation));
  }
}
} // namespace

std::optional<RowMatrix> smoothed_aggregation(const RowMatrix &mass, const RowMatrix &stiffness,
                                              const double factor)
{
  const Ranges &ranges = mass.row_ranges;
  const sparse::Graph graph = neighbours_of(mass, stiffness);
  for (unsigned int distance = 2; distance <= 2 * factor; distance += 1 + distance / 8)
  {
    const Aggregates aggregates(graph, distance);
    RowMatrix prolongation{ranges,
                           {static_cast<std::uint64_t>(aggregates.count), ranges.communicator},
                           std::vector<SparseRow>(graph.size())};
    if (factor * static_cast<double>(prolongation.column_ranges.size()) >
        static_cast<double>(ranges.size()))
      continue;
    if (prolongation.column_ranges.size() == 0)
      break;
    for (unsigned int i = 0; i < graph.size(); ++i)
      if (aggregates.of_vertex[i] >= 0)
        prolongation.rows[i] = {{prolongation.column_ranges.first() + aggregates.of_vertex[i], 1}};
    smooth(prolongation, stiffness, distance);
    return prolongation;
  }
  return std::nullopt;
}
} // namespace pintoc::internal
