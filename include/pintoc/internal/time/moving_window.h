#pragma once

#include <pintoc/internal/time/sweep_messages.h>

namespace pintoc::internal
{
/**
 * Iterates a rank's steps, in concert with the steps before and after them. The steps under way
 * form a moving window of one per time rank. A step passes on its iterates once it knows that the
 * next rank has ended its earlier step. It learns that from statuses, so timing decides nothing.
 *
 * A step that fails while it works from guesses (a warm start, or an unfinished previous step)
 * proves nothing. It and those that listen to it then wait for their final initial values and start
 * over, so that whatever one rank can solve, any number can.
 */
template <typename VectorType>
class MovingWindow : private SweepSolver<VectorType>::Neighbours
{
  using Status = StepStatus;

public:
  MovingWindow(const TimeGrid &grid, SweepSolver<VectorType> &sweeps,
               SweepMessages<VectorType> &messages)
    : n_steps(grid.n_steps()), n_ranks(grid.communicator().n_time_ranks()), sweeps(sweeps),
      convergence(sweeps.convergence), messages(messages), pipeline(messages.pipeline)
  {
  }

  void begin_solve()
  {
    pipeline.ended_steps = 0;
    previous = Status::converged;
    leads = false;
  }

  /// Solves the step at this place in the order of the solve, and hands on the outcome.
  bool solve(const unsigned int place, const StepStorage<VectorType> *guess)
  {
    position = place;
    has_next = n_ranks > 1 && position + 1 < n_steps;
    if (n_ranks > 1 && position > 0)
      join_window();
    const bool solved = attempt(guess);
    pipeline.ended_steps = position + 1;
    if (!solved)
      previous = Status::failed;
    if (has_next && solved)
      messages.send_end_value(Status::converged);
    else if (has_next)
      pipeline.send_status(Status::failed);
    return solved;
  }

private:
  bool next_listens() const { return has_next && position + 1 < pipeline.ended_steps + n_ranks; }
  bool previous_goes_on() const
  {
    return previous == Status::iterating || previous == Status::converged;
  }

  /**
   * Of the steps that join in one iteration, the first builds its guess on the latest value of the
   * step before it. The others do not wait for that, or their guesses would form a chain.
   */
  void join_window()
  {
    previous = leads ? pipeline.receive_status() : Status::iterating;
    has_first_status = leads;
    if (leads && previous_goes_on())
      messages.receive_start();
  }

  /// From guesses if there are any, and if that fails without them.
  bool attempt(const StepStorage<VectorType> *guess)
  {
    const bool from_guesses = guess != nullptr || previous != Status::converged;
    if (previous_goes_on())
    {
      sweeps.take_guess(guess, previous == Status::converged || has_first_status);
      if (sweeps.iterate(this))
        return true;
    }
    has_first_status = false;
    if (next_listens())
      pipeline.send_status(Status::suspended);
    await_final_start();
    if (!from_guesses || previous == Status::failed)
      return false;
    leads = true;
    return sweeps.start_over();
  }

  /// Discards the previous step's iterates until it has ended.
  void await_final_start()
  {
    while (previous != Status::converged && previous != Status::failed)
    {
      previous = pipeline.receive_status();
      if (previous == Status::converged)
        messages.receive_start();
      if (previous == Status::iterating)
        for (unsigned int l = 0; l <= sweeps.levels.finest_index(); ++l)
          pipeline.receive(l);
    }
  }

  bool start_is_final() const override { return previous == Status::converged; }

  void correct(const bool predictor) override
  {
    messages.correct(previous == Status::iterating, next_listens(), predictor);
  }

  bool sweep_and_measure(const unsigned int iteration) override
  {
    leads = previous == Status::converged;
    const bool listens = !std::exchange(has_first_status, false) && !leads;
    if (!leads)
      convergence.note_new_start();
    return sweeps.levels.finest_index() == 0 ? listen_and_sweep(iteration, listens)
                                             : sweep_and_listen(iteration, listens);
  }

  /// A single level is the coarsest, and so waits for the previous step before it sweeps.
  bool listen_and_sweep(const unsigned int iteration, const bool listens)
  {
    if (listens)
    {
      previous = pipeline.receive_status();
      if (!previous_goes_on())
        return false;
      messages.replace_start();
    }
    sweeps.sweep(iteration);
    sweeps.measure(iteration);
    return true;
  }

  /**
   * Measures the residual, and learns how the previous step stands. False if that has given up. If
   * each step waited for the verdict on the one before, their last residuals would be computed one
   * after the other. So a step that looks solved offers its value at once, and only verdicts queue.
   */
  bool sweep_and_listen(const unsigned int iteration, const bool listens)
  {
    sweeps.sweep(iteration);
    const Convergence earlier = convergence;
    sweeps.measure(iteration);
    if (!listens)
      return true;
    const bool looks_solved = convergence.met;
    if (looks_solved && next_listens())
      messages.send_end_value(Status::candidate);
    const auto take_start = [&]
    {
      if (convergence.absorb(messages.replace_start()))
        return;
      convergence = earlier;
      sweeps.measure(iteration);
    };

    previous = pipeline.receive_status();
    const bool takes_candidate = previous == Status::candidate && looks_solved;
    if (takes_candidate)
      take_start();
    if (previous == Status::candidate)
      previous = pipeline.receive_status();
    if (previous == Status::converged && !takes_candidate)
      take_start();
    return previous_goes_on();
  }

  const unsigned int n_steps, n_ranks;
  SweepSolver<VectorType> &sweeps;
  Convergence &convergence;
  SweepMessages<VectorType> &messages;
  Pipeline &pipeline;

  unsigned int position = 0;
  bool has_next = false;
  /// The last that is known of the step before the current one.
  Status previous = Status::converged;
  /// Whether the latest iteration began with the previous step solved.
  bool leads = false;
  /// Whether join_window() has taken the status that belongs to iteration 0.
  bool has_first_status = false;
};
} // namespace pintoc::internal
