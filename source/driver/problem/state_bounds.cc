#include "driver/problem/state_bounds.h"

#include <pintoc/internal/base/collective.h>

#include "space/point_sites.h"

namespace pintoc::internal
{
Constraints<DistributedVector> state_bounds(const ObjectiveSettings &objective,
                                            const Vocabulary &vocabulary,
                                            const Discretization &space)
{
  using StateBound = Constraints<DistributedVector>::StateBound;
  const auto sampled = [&](const std::string &name, const std::string &formula,
                           const double sign) -> StateBound
  {
    if (!is_given(formula))
      return nullptr;
    // An infinite bound is none.
    std::vector<std::optional<ScalarField>> fields;
    for (const std::string &item : by_component(name, list_items(formula), vocabulary))
      fields.push_back(is_given(item) ? std::optional(Expression(name, item, vocabulary).as_field())
                                      : std::nullopt);
    return
      [fields, sign, sites = space.sites()](const TimePoint &point, std::vector<double> &values)
    {
      for (std::size_t i = 0; i < values.size(); ++i)
      {
        // Where materials meet, the tighter bound holds.
        double tightest = HUGE_VAL;
        if (const std::optional<ScalarField> &field = fields[sites->component(i)])
          sites->for_each_material(*field, i,
                                   [&](const Site &site, double) {
                                     tightest =
                                       std::min(tightest, sign * field->at(site, point.time));
                                   });
        values[i] = sign * tightest;
      }
    };
  };
  Constraints<DistributedVector> result;
  result.state_lower_bound =
    sampled("Objective/State lower bound", objective.state_lower_bound, -1);
  result.state_upper_bound = sampled("Objective/State upper bound", objective.state_upper_bound, 1);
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
