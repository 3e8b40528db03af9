#include "driver/problem/nodal_data.h"

#include <pintoc/internal/base/collective.h>
#include <pintoc/internal/base/vector_operations.h>

#include <map>

namespace pintoc::internal
{
DistributedVector SpaceTimeGrid::vector() const
{
  return make_vector(equation.reinit_vector);
}

void SpaceTimeGrid::for_each_node(const std::function<void(const TimePoint &)> &visit) const
{
  fail_together<ExcInput>(time.communicator().time(),
                          [&]
                          {
                            for (const unsigned int step : time.local_steps())
                              for (unsigned int m = 0; m < rule.size(); ++m)
                                visit({time.time(step, rule.nodes()[m]), step, m});
                          });
}

NodalData SpaceTimeGrid::on_demand(const ScalarField &field, const Sampling sampling) const
{
  if (field.is_zero())
    return nullptr;
  const auto value = std::make_shared<DistributedVector>(vector());
  if (!field.depends_on_time)
    (space.*sampling)(field, 0, *value);
  return
    [&space = space, field, value, sampling](const TimePoint &point) -> const DistributedVector &
  {
    if (field.depends_on_time)
      (space.*sampling)(field, point.time, *value);
    return *value;
  };
}

NodalData SpaceTimeGrid::on_demand(const Actuator &actuator, const std::vector<ScalarField> &fields,
                                   const DistributedVector &model) const
{
  const auto value = std::make_shared<DistributedVector>(model);
  actuator.interpolate(fields, time.time(0, rule.nodes()[0]), *value);
  return [&actuator, fields, value,
          varies = depend_on_time(fields)](const TimePoint &point) -> const DistributedVector &
  {
    if (varies)
      actuator.interpolate(fields, point.time, *value);
    return *value;
  };
}

NodalData SpaceTimeGrid::stored(const ScalarField &field, const Sampling sampling) const
{
  if (field.is_zero() || !field.depends_on_time)
    return on_demand(field, sampling);
  // On Lobatto nodes, two steps share the value where they meet.
  const std::size_t stride = rule.size() - (rule.family() == NodeFamily::lobatto ? 1 : 0);
  const auto key = [stride](const TimePoint &point) { return point.step * stride + point.node; };
  const auto values = std::make_shared<std::map<std::size_t, DistributedVector>>();
  for_each_node(
    [&](const TimePoint &point)
    {
      if (const auto [entry, is_new] = values->try_emplace(key(point)); is_new)
        (space.*sampling)(field, point.time, entry->second);
    });
  return [values, key](const TimePoint &point) -> const DistributedVector &
  { return values->at(key(point)); };
}

void SpaceTimeGrid::evaluate(const NodalData &data, const unsigned int step, const double fraction,
                             DistributedVector &result) const
{
  fill(result, 0);
  const std::vector<double> weights = rule.interpolation_weights(fraction);
  for (unsigned int m = 0; data && m < rule.size(); ++m)
    if (weights[m] != 0)
      assign(result, 1, result, weights[m], data({time.time(step, rule.nodes()[m]), step, m}));
}
} // namespace pintoc::internal
