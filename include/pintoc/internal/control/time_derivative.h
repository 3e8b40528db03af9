#pragma once

#include <pintoc/base/trajectory.h>
#include <pintoc/internal/base/vector_operations.h>
#include <pintoc/internal/control/step_chain.h>
#include <pintoc/internal/step/step_derivative.h>

namespace pintoc::internal
{
/// The derivative of a trajectory at its Radau nodes, or its transpose. It is collective.
template <typename VectorType>
class TimeDerivative
{
public:
  TimeDerivative(const TimeGrid &grid, const Collocation &rule, const Direction direction)
    : grid(grid), chain(grid, direction), weights(rule, direction)
  {
  }

  /// Sizes @p result if need be. @p x starts from @p initial, or without that from 0.
  void apply(const Trajectory<VectorType> &x, const VectorType *initial,
             Trajectory<VectorType> &result)
  {
    if (result.n_nodes() == 0)
      result = x;
    if (chain.runs.empty())
      return;
    VectorType start = *x.begin();
    const auto hand_over = [&](const unsigned int step)
    {
      for (unsigned int m = 0; m < x.n_nodes(); ++m)
        assign(start, m == 0 ? 0 : 1, start, weights.hand_over[m], x(step, m));
    };
    for (StepChain::Run &run : chain.runs)
      if (!run.is_last())
      {
        hand_over(run.steps.back());
        pack(start, run.sender->buffer());
        chain.send(run);
      }
    for (const StepChain::Run &run : chain.runs)
    {
      if (run.is_first())
        assign(start, 0, start, initial == nullptr ? 0 : 1, initial == nullptr ? start : *initial);
      else
        unpack(chain.receive(run, entry_count(start)), start);
      for (const unsigned int step : run.steps)
      {
        const double size = grid.step_size(step);
        for (unsigned int m = 0; m < x.n_nodes(); ++m)
        {
          VectorType &rate = result(step, m);
          assign(rate, -weights.of_start[m] / size, start, 0, start);
          for (unsigned int j = 0; j < x.n_nodes(); ++j)
            assign(rate, 1, rate, weights.matrix[m][j] / size, x(step, j));
        }
        hand_over(step);
      }
    }
    chain.finish_sends();
  }

private:
  const TimeGrid grid;
  StepChain chain;
  const StepDerivative weights;
};
} // namespace pintoc::internal
