#pragma once

#include <pintoc/internal/inverse/model_difference.h>
#include <pintoc/internal/inverse/segmented_state.h>

#include <deal.II/lac/full_matrix.h>

namespace pintoc::internal
{
/**
 * Solves for the derivatives z_k of a state in its model's constants, all of them on one segment
 * before the next. With the terms l in the state, it sums the slopes l' z_k and the Gauss-Newton
 * matrix l''(z_k, z_l). It is collective.
 */
template <typename VectorType>
class Sensitivities
{
public:
  using MakeDifference = std::function<std::unique_ptr<ModelDifference<VectorType>>(unsigned int)>;

  Sensitivities(SegmentedState<VectorType> &state, const unsigned int n_constants,
                const MakeDifference &make_difference)
    : slopes(n_constants), matrix(n_constants), columns(n_constants), state(state),
      objective(*state.objective), differences(n_constants), values(n_constants),
      paths(objective.running.value ? n_constants : 0)
  {
    objective.require_variations();
    for (unsigned int index = 0; index < state.plan.n_segments; ++index)
    {
      Segment<VectorType> &segment = state.recall(index);
      segment.find_rates();
      for (unsigned int k = 0; k < n_constants; ++k)
      {
        if (index == 0)
          begin(k, make_difference);
        cross(segment, k);
        if (index + 1 == state.plan.n_segments)
          differences[k].reset();
      }
      if (objective.running.value)
        add_running_terms(segment);
    }
    if (objective.terminal.value && state.grid.communicator().time_rank() == 0)
      add(
        1, [&](const unsigned int k) -> auto & { return values[k]; },
        [&](const VectorType &z, const VectorType *w)
        { return objective.terminal.variation(state.final_state, z, w); });
    MPI_Comm time = state.grid.communicator().time();
    MPI_Allreduce(MPI_IN_PLACE, slopes.data(), static_cast<int>(n_constants), MPI_DOUBLE, MPI_SUM,
                  time);
    MPI_Allreduce(MPI_IN_PLACE, &matrix(0, 0), static_cast<int>(matrix.n_elements()), MPI_DOUBLE,
                  MPI_SUM, time);
    if (state.sensors)
      add_sensor_term();
    for (unsigned int k = 0; k < n_constants; ++k)
      for (unsigned int l = 0; l < k; ++l)
        matrix(l, k) = matrix(k, l);
  }

  std::vector<double> slopes;
  dealii::FullMatrix<double> matrix;

  /// For each constant, the derivatives of the sensors' predictions.
  std::vector<std::vector<double>> columns;

private:
  void begin(const unsigned int k, const MakeDifference &make_difference)
  {
    differences[k] = make_difference(k);
    differences[k]->initial_state(values[k]);
    if (state.sensors)
      state.sensors->begin(&values[k], columns[k]);
  }

  void cross(const Segment<VectorType> &segment, const unsigned int k)
  {
    if (!paths.empty() && !paths[k].fits(segment.grid, state.rule.size()))
      paths[k] = segment.new_path();
    ModelDifference<VectorType> &difference = *differences[k];
    state.solve_linear(
      Direction::forward, SolvedModel<VectorType>::Work::auxiliary, values[k],
      {"sensitivity",
       [&](const TimePoint &point, VectorType &load)
       { difference.force(point, segment.state(point), segment.rate(point), load); },
       [&](const TimePoint &point, VectorType &z) { difference.add_dirichlet_values(point, z); },
       [&](const TimePoint &point, const VectorType &z)
       {
         if (state.sensors)
           state.sensors->read(point, z, columns[k]);
         if (!paths.empty())
           assign(paths[k][segment.local(point)], z);
       }});
  }

  template <typename Changes, typename Variation>
  void add(const double weight, const Changes &change, const Variation &variation)
  {
    for (unsigned int k = 0; k < slopes.size(); ++k)
      slopes[k] += weight * variation(change(k), nullptr);
    for (unsigned int k = 0; k < slopes.size(); ++k)
      for (unsigned int l = 0; l <= k; ++l)
        matrix(k, l) += weight * variation(change(l), &change(k));
  }

  void add_running_terms(const Segment<VectorType> &segment)
  {
    for (const TimePoint &point : segment.points)
      add(
        state.weight(point),
        [&](const unsigned int k) -> auto & { return paths[k][segment.local(point)]; },
        [&](const VectorType &z, const VectorType *w)
        { return objective.running.variation(point, segment.state(point), z, w); });
  }

  void add_sensor_term()
  {
    const auto dot = [&](const std::vector<double> &a, const std::vector<double> &b)
    { return state.agreed(kernels::dot(a.data(), b.data(), a.size())); };
    for (unsigned int k = 0; k < slopes.size(); ++k)
    {
      state.sensors->gather(columns[k]);
      slopes[k] += dot(columns[k], state.pulls);
      std::vector<double> weighed = columns[k];
      state.sensors->weigh(weighed);
      for (unsigned int l = 0; l <= k; ++l)
        matrix(k, l) += dot(columns[l], weighed);
    }
  }

  SegmentedState<VectorType> &state;
  const SummedObjective<VectorType> &objective;
  std::vector<std::unique_ptr<ModelDifference<VectorType>>> differences;

  /// Each sensitivity at the end of the latest segment, and if running terms need it, on all of it.
  std::vector<VectorType> values;
  std::vector<Trajectory<VectorType>> paths;
};
} // namespace pintoc::internal
