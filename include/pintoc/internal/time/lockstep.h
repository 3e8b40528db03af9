#pragma once

#include <pintoc/internal/time/evolution_solver.h>
#include <pintoc/internal/time/sweep_messages.h>

namespace pintoc::internal
{
/// PFASST with one step on each time rank, where all steps iterate together until all are solved.
template <typename VectorType>
class Lockstep : public IterativeSolve<VectorType>
{
public:
  /// @p initial_value is true in the first step, and a guess in the others.
  Lockstep(SolveRecord<VectorType> &record, SweepSolver<VectorType> &sweeps,
           SweepMessages<VectorType> &messages, const VectorType &initial_value,
           Trajectory<VectorType> &solution, const Start start)
    : record(record), sweeps(sweeps), messages(messages), solution(solution),
      step(record.grid.local_steps().front()), has_previous(record.mirrored(step) > 0),
      has_next(record.mirrored(step) + 1 < record.grid.n_steps())
  {
    const TimedScope timed(record.statistics.seconds);
    const StepStorage<VectorType> storage{&solution};
    record.begin(storage, start);
    record.begin_step(step);
    assign(sweeps.nodes().start, initial_value);
    sweeps.take_guess(start == Start::warm ? &storage : nullptr, !has_previous);
    store_step(sweeps.nodes(), solution);
  }

  void refresh(const VectorType &initial_value) override
  {
    const TimedScope timed(record.statistics.seconds);
    record.begin_step(step);
    if (!has_previous)
      assign(sweeps.nodes().start, initial_value);
    sweeps.levels.finest().evaluate_start();
    sweeps.levels.finest().evaluate_unknowns();
  }

  /// One V-cycle; the first is the predictor.
  bool iterate(const bool data_is_final) override
  {
    const TimedScope timed(record.statistics.seconds);
    sweeps.sweep(iteration);
    exchange_end_values();
    store_step(sweeps.nodes(), solution);

    // Against data that still change, a residual may grow without any divergence.
    sweeps.measure(data_is_final ? iteration : 0);
    sweeps.report(iteration, sweeps.convergence.met);
    if (!data_is_final)
      first_final_iteration = iteration;
    if (const Verdict verdict = common_verdict();
        verdict == Verdict::failed || (verdict == Verdict::solved && data_is_final))
    {
      sweeps.note_solved();
      messages.pipeline.flush();
      record.conclude();
      record.announce(step, sweeps.end_value());
      return true;
    }

    if (has_previous)
      messages.pipeline.receive_status();
    messages.correct(has_previous, has_next, iteration++ == 0);
    if (has_previous && sweeps.levels.finest_index() == 0)
      messages.replace_start();
    return false;
  }

private:
  /// From best to worst.
  enum class Verdict : int
  {
    solved,
    unsolved,
    failed
  };

  /// The worst of all steps.
  Verdict common_verdict()
  {
    const Convergence &convergence = sweeps.convergence;
    Verdict own = convergence.met ? Verdict::solved : Verdict::unsolved;
    if (!convergence.sane ||
        (!convergence.met && iteration - first_final_iteration >= sweeps.max_iterations))
    {
      own = Verdict::failed;
      record.note_failure(step);
    }
    const TimedScope waiting(record.statistics.waiting_seconds);
    return static_cast<Verdict>(
      static_cast<int>(max_over(record.grid.communicator().time(), static_cast<int>(own))));
  }

  /// So that the residuals of all steps together measure the whole solution.
  void exchange_end_values()
  {
    if (has_next)
      messages.send_end_value(StepStatus::converged);
    if (has_previous)
    {
      messages.pipeline.receive_status();
      messages.replace_start();
    }
  }

  SolveRecord<VectorType> &record;
  SweepSolver<VectorType> &sweeps;
  SweepMessages<VectorType> &messages;
  Trajectory<VectorType> &solution;
  unsigned int step, iteration = 0, first_final_iteration = 0;
  bool has_previous, has_next;
};
} // namespace pintoc::internal
