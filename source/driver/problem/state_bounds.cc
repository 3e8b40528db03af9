#include "driver/problem/state_bounds.h"

#include <pintoc/internal/base/collective.h>

namespace pintoc::internal
{
Constraints<DistributedVector> state_bounds(const ObjectiveSettings &objective,
                                            const Vocabulary &vocabulary,
                                            const Discretization &space)
{
  using StateBound = Constraints<DistributedVector>::StateBound;
  const auto sampled = [&](const std::string &name, const std::string &formula) -> StateBound
  {
    if (!is_given(formula))
      return nullptr;
    return [field = Expression(name, formula, vocabulary).as_field(),
            positions = space.points()](const TimePoint &point, std::vector<double> &values)
    {
      std::transform(positions.begin(), positions.end(), values.begin(),
                     [&](const Position &position) { return field(position, point.time); });
    };
  };
  Constraints<DistributedVector> result;
  result.state_lower_bound = sampled("Objective/State lower bound", objective.state_lower_bound);
  result.state_upper_bound = sampled("Objective/State upper bound", objective.state_upper_bound);
  return result;
}

double state_violation(const Constraints<DistributedVector> &bounds, const SpaceTimeGrid &grid,
                       const NodalData &state)
{
  double most = 0;
  std::vector<double> values, limits;
  grid.for_each_node(
    [&](const TimePoint &point)
    {
      grid.space.get_point_values(state(point), values);
      limits.resize(values.size());
      for (const auto &[bound, sign] :
           {std::pair{&bounds.state_lower_bound, -1.}, {&bounds.state_upper_bound, 1.}})
      {
        if (!*bound)
          continue;
        (*bound)(point, limits);
        for (std::size_t i = 0; i < values.size(); ++i)
          most = std::max(most, sign * (values[i] - limits[i]));
      }
    });
  return max_over(grid.time.communicator().all(), most);
}
} // namespace pintoc::internal
