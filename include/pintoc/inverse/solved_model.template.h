#pragma once

#include <pintoc/internal/inverse/segmented_state.h>

namespace pintoc
{
template <typename VectorType>
SolvedModel<VectorType>::SolvedModel(const TimeGrid &grid, const Objective<VectorType> &objective,
                                     const InverseSettings &settings)
  : state(std::make_unique<internal::SegmentedState<VectorType>>(grid, objective, settings,
                                                                 before_solve))
{
}

template <typename VectorType>
SolvedModel<VectorType>::~SolvedModel() = default;

template <typename VectorType>
const Model<VectorType> &SolvedModel<VectorType>::model() const
{
  return state->model;
}

template <typename VectorType>
const StateCosts &SolvedModel<VectorType>::costs() const
{
  return state->costs;
}

template <typename VectorType>
const std::vector<double> &SolvedModel<VectorType>::predictions() const
{
  return state->predictions;
}

template <typename VectorType>
void SolvedModel<VectorType>::visit_states(
  const std::function<void(const TimePoint &, const VectorType &y)> &visit)
{
  state->after_value("visit_states()",
                     [&]
                     {
                       for (unsigned int index = 0; index < n_segments(); ++index)
                         state->recall(index).visit_states(visit);
                     });
}

template <typename VectorType>
unsigned int SolvedModel<VectorType>::n_segments() const
{
  return state->plan.n_segments;
}

template <typename VectorType>
SolverStatistics SolvedModel<VectorType>::statistics(const Work work) const
{
  const internal::SegmentWork &done = state->work[static_cast<std::size_t>(work)];
  SolverStatistics result = done.statistics;
  result.solves = (done.steps + state->grid.n_steps() - 1) / state->grid.n_steps();
  return result;
}

template <typename VectorType>
const std::vector<double> &SolvedModel<VectorType>::step_iterations(const Direction direction) const
{
  return state->work[direction == Direction::forward ? 0 : 1].step_iterations;
}
} // namespace pintoc
