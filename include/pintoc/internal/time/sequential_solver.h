#pragma once

#include <pintoc/internal/time/pipeline.h>
#include <pintoc/internal/time/stepwise_solver.h>

namespace pintoc::internal
{
/// Solves one step after the other with any StepSolver. End values travel where the owner changes.
template <typename VectorType>
class SequentialSolver : public StepwiseSolver<VectorType>
{
  using Base = StepwiseSolver<VectorType>;
  using Base::record;
  using Base::steps;

public:
  SequentialSolver(const SolverHooks<VectorType> &hooks, const TimeGrid &grid,
                   std::unique_ptr<StepSolver<VectorType>> step_solver)
    : Base(hooks, grid, std::move(step_solver)),
      pipeline(grid.communicator().time(), record.is_backward, {entry_count(steps->nodes().start)},
               record.statistics.waiting_seconds)
  {
  }

private:
  void begin_messages() override {}
  void end_messages() override { pipeline.flush(); }

  bool is_elsewhere(const unsigned int position) const
  {
    return position < record.grid.n_steps() && !record.grid.owns(record.mirrored(position));
  }

  bool solve_step(const unsigned int position, const StepStorage<VectorType> *guess) override
  {
    bool has_start = !record.has_failed();
    if (position > 0 && is_elsewhere(position - 1))
    {
      has_start = pipeline.receive_status() == StepStatus::converged;
      if (has_start)
        unpack(pipeline.receive(0), steps->nodes().start);
    }
    const bool solved = has_start && steps->solve(guess);
    if (!is_elsewhere(position + 1))
      return solved;
    pipeline.send_status(solved ? StepStatus::converged : StepStatus::failed);
    if (solved)
    {
      pack(steps->end_value(), pipeline.send_buffer(0));
      pipeline.send(0);
      // All later steps wait for this value, so it goes before any work of this rank.
      pipeline.flush();
    }
    return solved;
  }

  Pipeline pipeline;
};
} // namespace pintoc::internal
