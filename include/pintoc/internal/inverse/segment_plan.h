#pragma once

#include <pintoc/base/time_grid.h>

#include <functional>
#include <map>

namespace pintoc::internal
{
/**
 * Cuts a grid into segments, of which one at a time is stored whole, and says whose starts are
 * kept. With one *stride*, all are. With more, the first is the spacing of those that last, and
 * each further one that of the starts which are kept while a sweep is within a stride of the one
 * before.
 */
struct SegmentPlan
{
  /// The longest segments and the fewest strides that fit the @p budget of vectors. Throws
  /// ExcInput.
  SegmentPlan(const TimeGrid &grid, unsigned int n_nodes, std::size_t budget);

  /// Whether to keep the start of @p segment, for a backward sweep that is at the @p current one.
  bool keeps(unsigned int segment, unsigned int current) const;

  /// The last segment may have fewer steps.
  unsigned int length, n_segments = 1;
  std::vector<unsigned int> strides = {1};
};

/// The starts of a forward solution's segments that a SegmentPlan keeps.
template <typename VectorType>
class SegmentStarts
{
public:
  /// Refers to @p plan.
  explicit SegmentStarts(const SegmentPlan &plan) : plan(plan) {}

  /// A first sweep offers the start of each segment, from 0 on.
  void offer(const unsigned int segment, const VectorType &start)
  {
    if (segment == 0)
      starts.clear();
    if (plan.keeps(segment, plan.n_segments - 1))
      starts[segment] = start;
  }

  /// @p advance carries a value across a segment, for those between the nearest start and this one.
  VectorType start_of(const unsigned int segment,
                      const std::function<void(unsigned int, VectorType &)> &advance)
  {
    for (auto kept = starts.begin(); kept != starts.end();)
      kept = plan.keeps(kept->first, segment) ? std::next(kept) : starts.erase(kept);
    const auto nearest = std::prev(starts.upper_bound(segment));
    VectorType value = nearest->second;
    for (unsigned int reached = nearest->first; reached < segment;)
    {
      advance(reached++, value);
      if (plan.keeps(reached, segment))
        starts[reached] = value;
    }
    return value;
  }

private:
  const SegmentPlan &plan;
  std::map<unsigned int, VectorType> starts;
};
} // namespace pintoc::internal
