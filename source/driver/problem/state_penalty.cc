#include "driver/problem/state_penalty.h"

#include <pintoc/internal/base/collective.h>
#include <pintoc/internal/base/vector_operations.h>

namespace pintoc::internal
{
StatePenalty::StatePenalty(const Constraints<DistributedVector> &bounds, const SpaceTimeGrid &grid)
  : multipliers(grid.time, grid.rule.size(), grid.equation.reinit_vector), grid(grid),
    weights(grid.space.point_weights(ScalarField::constant(1)))
{
  const auto sample = [&](const TimePoint &point)
  {
    lower.emplace_back(weights.size(), -HUGE_VAL);
    upper.emplace_back(weights.size(), HUGE_VAL);
    if (bounds.state_lower_bound)
      bounds.state_lower_bound(point, lower.back());
    if (bounds.state_upper_bound)
      bounds.state_upper_bound(point, upper.back());
    AssertThrow(std::equal(lower.back().begin(), lower.back().end(), upper.back().begin(),
                           std::less_equal<>()),
                ExcInput(text(
                  "Objective/State lower bound: it lies above Objective/State upper bound at t = ",
                  point.time, ".")));
  };
  fail_together<ExcInput>(grid.time.communicator().space(), [&] { grid.for_each_node(sample); });
}

std::size_t StatePenalty::index_of(const TimePoint &point) const
{
  return std::size_t{grid.time.ownership().local_index(point.step)} * grid.rule.size() + point.node;
}

void StatePenalty::measure(const TimePoint &point, const DistributedVector &y)
{
  grid.space.get_point_values(y, values);
  grid.space.get_point_values(multipliers[point], excess);
  const std::size_t k = index_of(point);
  for (std::size_t i = 0; i < values.size(); ++i)
  {
    const double shifted = values[i] + (gamma > 0 ? excess[i] / gamma : 0);
    excess[i] = shifted - std::clamp(shifted, lower[k][i], upper[k][i]);
  }
}

void StatePenalty::load_excess(DistributedVector &dual)
{
  kernels::multiply(excess.data(), gamma / grid.space.point_volume(), excess.data(), weights.data(),
                    weights.size());
  grid.space.set_point_values(excess, dual);
  grid.space.clear_dirichlet_entries(dual);
}

void StatePenalty::restrict_to_excess(const DistributedVector &z)
{
  grid.space.get_point_values(z, values);
  for (std::size_t i = 0; i < values.size(); ++i)
    excess[i] = excess[i] != 0 ? values[i] : 0;
}

double StatePenalty::integrate_excess_times(const std::vector<double> &other) const
{
  return sum_over(
    grid.time.communicator().space(),
    kernels::weighted_dot(weights.data(), excess.data(), other.data(), weights.size()));
}

RunningTerm<DistributedVector> StatePenalty::term()
{
  using Vector = DistributedVector;
  RunningTerm<Vector> result;
  result.value = [this](const TimePoint &point, const Vector &y)
  {
    measure(point, y);
    return gamma * integrate_excess_times(excess) / 2;
  };
  result.derivative = [this](const TimePoint &point, const Vector &y, Vector &dual)
  {
    measure(point, y);
    load_excess(dual);
  };
  result.hessian = [this](const TimePoint &point, const Vector &y, const Vector &z, Vector &dual)
  {
    measure(point, y);
    restrict_to_excess(z);
    load_excess(dual);
  };
  result.variation =
    [this](const TimePoint &point, const Vector &y, const Vector &z, const Vector *w)
  {
    measure(point, y);
    if (w != nullptr)
      restrict_to_excess(*w);
    grid.space.get_point_values(z, values);
    return gamma * integrate_excess_times(values);
  };
  return result;
}

StatePenalty::Standing StatePenalty::judge(const Path &state)
{
  double violation = 0, most = -HUGE_VAL, minus_least = -HUGE_VAL, value = 0, products = 0;
  grid.for_each_node(
    [&](const TimePoint &point)
    {
      measure(point, state[point]);
      const std::size_t k = index_of(point);
      const double weight =
        gamma * grid.time.step_size(point.step) * grid.rule.weights()[point.node];
      for (std::size_t i = 0; i < values.size(); ++i)
      {
        violation = std::max({violation, lower[k][i] - values[i], values[i] - upper[k][i]});
        most = std::max(most, values[i]);
        minus_least = std::max(minus_least, -values[i]);
        if (excess[i] == 0)
          continue;
        const double bound = excess[i] > 0 ? upper[k][i] : lower[k][i];
        value += weight * weights[i] * excess[i] * excess[i] / 2;
        products += weight * weights[i] * std::abs(excess[i] * (values[i] - bound));
      }
    });
  MPI_Comm ranks = grid.time.communicator().all();
  return {max_over(ranks, violation), max_over(ranks, most) + max_over(ranks, minus_least),
          sum_over(ranks, value), sum_over(ranks, products)};
}

NodalData StatePenalty::multipliers_at(const Path &state)
{
  return [this, &state,
          field = grid.vector()](const TimePoint &point) mutable -> const DistributedVector &
  {
    measure(point, state[point]);
    grid.space.set_point_values(excess, field);
    return field *= gamma;
  };
}

void StatePenalty::update_multipliers(const Path &state)
{
  const NodalData next = multipliers_at(state);
  grid.for_each_node([&](const TimePoint &point) { assign(multipliers[point], next(point)); });
}
} // namespace pintoc::internal
