#include <pintoc/base/exceptions.h>
#include <pintoc/internal/base/text.h>
#include <pintoc/internal/inverse/segment_plan.h>

#include <cmath>

namespace pintoc::internal
{
namespace
{
unsigned int divided_up(const unsigned int total, const unsigned int part)
{
  return (total + part - 1) / part;
}

/// The least number whose power of this @p degree reaches @p count.
unsigned int root_up(const unsigned int count, const unsigned int degree)
{
  return static_cast<unsigned int>(std::ceil(std::pow(count, 1. / degree) - 1e-9));
}
} // namespace

SegmentPlan::SegmentPlan(const TimeGrid &grid, const unsigned int n_nodes, const std::size_t budget)
  : length(grid.n_steps())
{
  const unsigned int n_ranks = grid.communicator().n_time_ranks();
  if (budget == 0 || std::size_t{divided_up(length, n_ranks)} * n_nodes <= budget)
    return;
  constexpr unsigned int most_strides = 6;
  for (unsigned int depth = 1; depth <= most_strides; ++depth)
    for (auto per_rank = static_cast<unsigned int>(budget / n_nodes); per_rank > 0; --per_rank)
    {
      n_segments = divided_up(grid.n_steps(), per_rank * n_ranks);
      const unsigned int fan = root_up(n_segments, depth);
      if (std::size_t{per_rank} * n_nodes + std::size_t{depth} * fan > budget)
        continue;
      length = divided_up(grid.n_steps(), n_segments);
      while (strides.size() < depth)
        strides.insert(strides.begin(), fan * strides.front());
      return;
    }
  throw ExcInput(text(
    "InverseSettings::max_stored_states: ", budget, " are too few for ", grid.n_steps(), " steps. ",
    n_nodes + most_strides * root_up(divided_up(length, n_ranks), most_strides), " would do."));
}

bool SegmentPlan::keeps(const unsigned int segment, const unsigned int current) const
{
  for (std::size_t level = 1; level < strides.size(); ++level)
    if (segment % strides[level] == 0 && segment <= current &&
        segment / strides[level - 1] == current / strides[level - 1])
      return true;
  return segment % strides.front() == 0;
}
} // namespace pintoc::internal
