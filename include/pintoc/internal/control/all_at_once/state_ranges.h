#pragma once

#include <pintoc/control/all_at_once.h>
#include <pintoc/internal/base/text.h>
#include <pintoc/internal/control/all_at_once/space_time.h>

namespace pintoc::internal
{
/// The most by which a state passes its bounds, and how much of that counts as 0.
struct Violation
{
  double size = 0, tolerance = 0;
  /// How far the lower and the upper bound give way, and the most by which the state passes those.
  double lower_give = 0, upper_give = 0, excess = 0;
};

/// The bounds on the state, sampled at this rank's nodes and points.
template <typename VectorType>
class StateRanges
{
public:
  struct Range
  {
    PointArray lower, upper;
  };

  /// Collective. Throws ExcInput if the bounds cross, or if the data break them.
  StateRanges(const SpaceTime<VectorType> &nodes, const Constraints<VectorType> &constraints)
    : nodes(nodes), map(nodes.map)
  {
    VectorType scratch = nodes.vector();
    const auto sample = [&](const TimePoint &point)
    {
      Range range{PointArray(map.size(), -HUGE_VAL), PointArray(map.size(), HUGE_VAL)};
      if (constraints.state_lower_bound)
        constraints.state_lower_bound(point, range.lower);
      if (constraints.state_upper_bound)
        constraints.state_upper_bound(point, range.upper);
      return range;
    };
    const TimePoint start{nodes.grid.start_time(), 0, TimePoint::between_nodes};
    Range at_start;
    fail_together<ExcInput>(nodes.all(),
                            [&]
                            {
                              at_start = sample(start);
                              for (const TimePoint &point : nodes.points)
                                ranges.push_back(sample(point));
                            });

    std::string message = objection(start, at_start, nodes.initial_state, true);
    unsigned int step = 0;
    for (const TimePoint &point : nodes.points)
    {
      if (nodes.equation.direct.impose_dirichlet_values)
        nodes.equation.direct.impose_dirichlet_values(point, scratch = nodes.initial_state);
      const std::string later = objection(point, ranges[nodes.index(point)], scratch, false);
      if (!message.empty())
        continue;
      message = later;
      step = point.step + 1;
    }
    message = first_message(nodes.all(), message, step);
    AssertThrow(message.empty(), ExcInput(message));
    find_contacts(at_start);
  }

  /**
   * Where the initial state lies on a bound, the ripples that time steps leave ahead of a front
   * pass it. A control that acts elsewhere cannot undo them, so such a bound then gives way a
   * little.
   */
  void let_give_way() { give_share = 5e-5; }

  /// Collective.
  Violation violation(const Trajectory<VectorType> &y) const
  {
    double below = 0, above = 0, most = -HUGE_VAL, minus_least = -HUGE_VAL;
    for (const TimePoint &point : nodes.points)
    {
      const Range &range = ranges[nodes.index(point)];
      map.values(y[point], values);
      for (std::size_t i = 0; i < map.size(); ++i)
      {
        below = std::max(below, range.lower[i] - values[i]);
        above = std::max(above, values[i] - range.upper[i]);
        most = std::max(most, values[i]);
        minus_least = std::max(minus_least, -values[i]);
      }
    }
    for (double *largest : {&below, &above, &most, &minus_least})
      *largest = max_over(nodes.all(), *largest);
    const double span = most + minus_least;
    Violation result{std::max(below, above),
                     1e-6 * span + data_accuracy * std::max(most, minus_least)};
    result.lower_give = starts_on_lower ? give_share * span : 0;
    result.upper_give = starts_on_upper ? give_share * span : 0;
    result.excess = std::max({0., below - result.lower_give, above - result.upper_give});
    return result;
  }

  /// For each of this rank's nodes.
  std::vector<Range> ranges;

private:
  static constexpr double data_accuracy = 1e-9;

  void find_contacts(const Range &at_start)
  {
    map.values(nodes.initial_state, values);
    for (std::size_t i = 0; i < map.size(); ++i)
    {
      const double rounding = data_accuracy * std::abs(values[i]);
      starts_on_lower =
        starts_on_lower || (map.weights[i] > 0 && values[i] <= at_start.lower[i] + rounding);
      starts_on_upper =
        starts_on_upper || (map.weights[i] > 0 && values[i] >= at_start.upper[i] - rounding);
    }
    starts_on_lower = on_any_rank(nodes.space(), starts_on_lower);
    starts_on_upper = on_any_rank(nodes.space(), starts_on_upper);
  }

  /// Collective in space. No control can change the initial state, or later a Dirichlet value.
  std::string objection(const TimePoint &point, const Range &range, const VectorType &data,
                        const bool is_initial)
  {
    const bool has_data = is_initial || nodes.equation.direct.impose_dirichlet_values;
    double crossing = 0, above = 0, below = 0, size = 0;
    map.values(data, values);
    for (std::size_t i = 0; i < map.size(); ++i)
    {
      crossing = range.lower[i] <= range.upper[i] ? crossing : 1;
      size = std::max(size, std::abs(values[i]));
      if (!has_data || (!is_initial && map.weights[i] > 0))
        continue;
      above = std::max(above, values[i] - range.upper[i]);
      below = std::max(below, range.lower[i] - values[i]);
    }
    for (double *largest : {&crossing, &above, &below, &size})
      *largest = max_over(nodes.space(), *largest);
    if (crossing > 0)
      return text("Constraints::state_lower_bound: it lies above Constraints::state_upper_bound "
                  "at t = ",
                  point.time, ".");
    if (std::max(above, below) <= data_accuracy * size)
      return "";
    return text(above > below ? "Constraints::state_upper_bound" : "Constraints::state_lower_bound",
                ": it cannot be met, since ",
                is_initial ? "the initial state" : "a Dirichlet value", " breaks it by ",
                std::max(above, below), " at t = ", point.time, ".");
  }

  const SpaceTime<VectorType> &nodes;
  const PointMap<VectorType> &map;
  mutable PointArray values;
  bool starts_on_lower = false, starts_on_upper = false;
  /// Of the state's range.
  double give_share = 0;
};
} // namespace pintoc::internal
