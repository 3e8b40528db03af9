#pragma once

#include <pintoc/internal/time/lockstep.h>
#include <pintoc/internal/time/moving_window.h>
#include <pintoc/internal/time/stepwise_solver.h>

namespace pintoc::internal
{
/// PFASST: the sweeps of consecutive steps run at the same time, on cyclically owned steps.
template <typename VectorType>
class PfasstSolver : public StepwiseSolver<VectorType>
{
  using Base = StepwiseSolver<VectorType>;
  using Base::record;

public:
  PfasstSolver(const SolverHooks<VectorType> &hooks, const TimeGrid &grid,
               std::unique_ptr<SweepSolver<VectorType>> sweep_solver)
    : Base(hooks, grid, std::move(sweep_solver)),
      sweeps(static_cast<SweepSolver<VectorType> &>(*this->steps)),
      messages(sweeps, grid.communicator().time(), record.is_backward,
               record.statistics.waiting_seconds),
      window(grid, sweeps, messages)
  {
  }

  std::unique_ptr<IterativeSolve<VectorType>> begin_iteration(const VectorType &initial_value,
                                                              Trajectory<VectorType> &solution,
                                                              const Start start) override
  {
    return std::make_unique<Lockstep<VectorType>>(record, sweeps, messages, initial_value, solution,
                                                  start);
  }

private:
  void begin_messages() override { window.begin_solve(); }
  void end_messages() override { messages.pipeline.flush(); }

  bool solve_step(const unsigned int position, const StepStorage<VectorType> *guess) override
  {
    return window.solve(position, guess);
  }

  SweepSolver<VectorType> &sweeps;
  SweepMessages<VectorType> messages;
  MovingWindow<VectorType> window;
};
} // namespace pintoc::internal
