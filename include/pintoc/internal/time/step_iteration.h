#pragma once

#include <pintoc/internal/step/convergence.h>
#include <pintoc/internal/step/multilevel_step.h>
#include <pintoc/time/pfasst.h>

#include <map>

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
class StepIteration
{
  using Status = StepStatus;

public:
  /// Sets the node values to a warm guess, and the initial value too unless that is known.
  using WarmGuess = std::function<void(bool start_is_known)>;

  StepIteration(const Pfasst<VectorType> &hooks, const TimeGrid &grid,
                const unsigned int max_iterations, MultilevelStep<VectorType> &levels,
                Pipeline &pipeline, Convergence &convergence)
    : hooks(hooks), n_steps(grid.n_steps()), n_ranks(grid.communicator().n_time_ranks()),
      max_iterations(max_iterations), levels(levels), fine(levels.finest()), pipeline(pipeline),
      convergence(convergence)
  {
  }

  void begin_solve()
  {
    sweeps = restarts = pipeline.ended_steps = 0;
    summed_goals = summed_sizes = 0;
    convergence.begin_solve();
    previous = Status::converged;
    leads = false;
  }

  /// Solves the step at this place in the order of the solve, and hands on the outcome.
  bool solve(const unsigned int place, const WarmGuess &warm_guess)
  {
    position = place;
    has_next = n_ranks > 1 && position + 1 < n_steps;
    if (n_ranks > 1 && position > 0)
      join_window();
    const bool solved = attempt(warm_guess);
    pipeline.ended_steps = position + 1;
    if (has_next)
      pipeline.send_status(solved ? Status::converged : Status::failed);
    if (has_next && solved)
      levels.send(pipeline, levels.finest_index());
    return solved;
  }

  /// Solves the step from the initial value that it has, without messages.
  bool solve_alone(const WarmGuess &warm_guess)
  {
    has_next = false;
    return attempt(warm_guess);
  }

  void sweep()
  {
    levels.sweep(levels.finest_index());
    ++sweeps;
  }

  /// Passes the iterate on, and runs the rest of the V-cycle.
  void correct(const bool previous_iterates, const bool passes_on, const bool predictor)
  {
    if (passes_on)
    {
      pipeline.send_status(Status::iterating);
      levels.send(pipeline, levels.finest_index());
    }
    levels.solve_tolerance = convergence.solve_tolerance();
    levels.correct_from_coarse_levels(pipeline, {previous_iterates, passes_on}, predictor);
  }

  void note_solved()
  {
    convergence.note_solved();
    summed_goals += convergence.goal;
    summed_sizes += convergence.size;
    final_residuals[fine.point(0).step] = convergence.residual;
  }

  /// The last that is known of the step before the current one.
  Status previous = Status::converged;
  /// Of the current solve.
  std::uint64_t sweeps = 0, restarts = 0;
  /// The residuals that its steps would have been accepted with, and their solutions' sizes.
  double summed_goals = 0, summed_sizes = 0;
  /// The residual with which each of this rank's steps was last accepted.
  std::map<unsigned int, double> final_residuals;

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
      unpack(pipeline.receive(levels.finest_index()), fine.start);
  }

  /// From guesses if there are any, and if that fails without them.
  bool attempt(const WarmGuess &warm_guess)
  {
    const bool from_guesses = warm_guess || previous != Status::converged;
    if (previous_goes_on())
    {
      if (warm_guess)
        warm_guess(previous == Status::converged || has_first_status);
      else
        levels.spread_start();
      if (iterate())
        return true;
    }
    has_first_status = false;
    if (next_listens())
      pipeline.send_status(Status::suspended);
    await_final_start();
    if (!from_guesses || previous == Status::failed)
      return false;
    ++restarts;
    levels.spread_start();
    const bool had_next = std::exchange(has_next, false), solved = iterate();
    has_next = had_next;
    return solved;
  }

  /// Discards the previous step's iterates until it has ended.
  void await_final_start()
  {
    while (previous != Status::converged && previous != Status::failed)
    {
      previous = pipeline.receive_status();
      if (previous == Status::converged)
        unpack(pipeline.receive(levels.finest_index()), fine.start);
      for (unsigned int l = 0; previous == Status::iterating && l <= levels.finest_index(); ++l)
        pipeline.receive(l);
    }
  }

  /// A single level is the coarsest, and so waits for the previous step before it sweeps.
  bool listen_and_sweep(const unsigned int iteration, const bool listens)
  {
    if (listens)
    {
      previous = pipeline.receive_status();
      if (!previous_goes_on())
        return false;
      levels.receive_start(pipeline);
    }
    if (iteration > 0)
      sweep();
    convergence.measure(fine, iteration);
    return true;
  }

  /**
   * Measures the residual, and learns how the previous step stands. False if that has given up. If
   * each step waited for the verdict on the one before, their last residuals would be computed one
   * after the other. So a step that looks solved offers its value at once, and only verdicts queue.
   */
  bool sweep_and_listen(const unsigned int iteration, const bool listens)
  {
    if (iteration > 0)
      sweep();
    const Convergence earlier = convergence;
    convergence.measure(fine, iteration);
    if (!listens)
      return true;
    const bool looks_solved = convergence.met;
    if (looks_solved && next_listens())
    {
      pipeline.send_status(Status::candidate);
      levels.send(pipeline, levels.finest_index());
    }
    const auto take_start = [&]
    {
      if (convergence.absorb(levels.receive_start(pipeline)))
        return;
      convergence = earlier;
      convergence.measure(fine, iteration);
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

  /// Iteration 0 only measures the guess, and its V-cycle is the predictor.
  bool iterate()
  {
    for (unsigned int iteration = 0;; ++iteration)
    {
      leads = previous == Status::converged;
      const bool listens = !std::exchange(has_first_status, false) && !leads;
      if (!leads)
        convergence.note_new_start();
      if (levels.finest_index() == 0 ? !listen_and_sweep(iteration, listens)
                                     : !sweep_and_listen(iteration, listens))
        return false;
      const bool converged = convergence.met && previous == Status::converged;
      if (hooks.after_iteration)
        hooks.after_iteration({fine.point(0).step, iteration, convergence.residual, converged});
      if (converged)
        note_solved();
      if (converged || !convergence.sane || iteration == max_iterations)
        return converged;
      if (previous == Status::converged && convergence.is_misled_by_guess(fine))
      {
        levels.spread_start();
        convergence.measure(fine, 0);
      }
      correct(previous == Status::iterating, next_listens(), iteration == 0);
    }
  }

  const Pfasst<VectorType> &hooks;
  const unsigned int n_steps, n_ranks, max_iterations;
  MultilevelStep<VectorType> &levels;
  Level<VectorType> &fine;
  Pipeline &pipeline;
  Convergence &convergence;

  unsigned int position = 0;
  bool has_next = false;
  /// Whether the latest iteration began with the previous step solved.
  bool leads = false;
  /// Whether join_window() has taken the status that belongs to iteration 0.
  bool has_first_status = false;
};
} // namespace pintoc::internal
