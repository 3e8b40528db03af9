#pragma once

#include <pintoc/pfasst/pfasst.h>

#include "base/phases.h"
#include "base/stopwatch.h"
#include "pfasst/multilevel_step.h"
#include "sdc/convergence.h"
#include "sdc/time_stepper.h"

namespace pintoc::internal
{
/// What becomes of the solved steps, and where a warm start finds its guess.
template <typename VectorType>
struct StepStorage
{
  Trajectory<VectorType> *finest = nullptr;
  /// The values restricted to the coarsest level. If it is given, a warm start uses these.
  Trajectory<VectorType> *coarsest = nullptr;
  /// Called after the step has been stored and handed on.
  std::function<void(const Level<VectorType> &)> on_solved;
  /// Whether `finest` is the library's own, so that it may trade vectors with the level.
  bool may_swap = false;
};

/// A StepStorage::on_solved that shows each node of the finest level to @p visit, and refers to it.
template <typename VectorType>
auto node_by_node(const std::function<void(const TimePoint &, const VectorType &)> &visit)
{
  return [&visit](const Level<VectorType> &level)
  {
    for (unsigned int m = 0; m < level.n_nodes(); ++m)
      visit(level.point(m), level.values[m]);
  };
}

/**
 * Decides what a rank does with its steps. The steps form blocks of one per time rank. Within a
 * block each step passes on every iterate; from block to block only the final value travels.
 *
 * A step that fails while it works from guesses (a warm start, or an unfinished previous step)
 * proves nothing. It and the rest of its block then wait for their final initial values and start
 * over, so that whatever one rank can solve, any number can.
 */
template <typename VectorType>
class Controller
{
  using Status = StepStatus;
  using Storage = StepStorage<VectorType>;

public:
  Controller(const Pfasst<VectorType> &hooks, const TimeGrid &grid,
             const Hierarchy<VectorType> &hierarchy, const PfasstSettings &settings,
             const Direction direction)
    : hooks(hooks), grid(grid), settings(settings), levels(grid, hierarchy, settings, direction),
      fine(levels.finest()),
      pipeline(grid.communicator().time(), direction == Direction::backward, levels.local_sizes()),
      convergence(settings.tolerance)
  {
    settings.check(grid.communicator().n_time_ranks());
    if (settings.integrator == Integrator::imex_euler)
      stepper =
        std::make_unique<ImexEuler<VectorType>>(fine, settings.substeps, settings.tolerance);
    else if (settings.integrator == Integrator::ark4)
      stepper = std::make_unique<Ark4<VectorType>>(fine, settings.substeps, settings.tolerance);
  }

  static Controller &of(Pfasst<VectorType> &solver) { return *solver.controller; }

  void solve(const VectorType &initial_value, const Storage &storage, const Start start)
  {
    const TimedScope timed(statistics.seconds);
    AssertThrow(
      entry_count(initial_value) == entry_count(fine.start),
      ExcInput("The initial value is not sized as reinit_vector sizes the finest level."));
    const bool forward = fine.tableau.direction == Direction::forward;
    const PhaseScope phase(forward ? Phase::forward_solve : Phase::backward_solve,
                           Phase::after_solve);
    begin_solve(storage, start);
    assign(fine.start, initial_value);
    for (unsigned int position = 0; position < grid.n_steps(); ++position)
      if (grid.owns(mirrored(position)))
        work_on(position, storage, start);
    conclude();
  }

  /// After a solve: the value at the end of the last step, on all ranks.
  void share_final_value(VectorType &y)
  {
    assign(y, fine.start);
    for (unsigned int b = 0; b < block_count(y); ++b)
      MPI_Bcast(entries(y, b), static_cast<int>(entry_count(y, b)), MPI_DOUBLE,
                static_cast<int>(grid.owner(mirrored(grid.n_steps() - 1))),
                grid.communicator().time());
  }

  /// Solves a step from the initial value 0, without messages. Between begin_solve() and
  /// conclude().
  void solve_from_zero(const unsigned int own_step, const Storage &storage, const Start start)
  {
    const TimedScope timed(statistics.seconds);
    if (previous == Status::failed)
      return;
    begin_step(own_step);
    fill(fine.start, 0);
    if (attempt(storage, start, false))
      keep(storage);
    else
      record_failure();
  }

  /// @name The pieces of a solve, for schedules other than solve()'s
  /// @{
  void begin_solve(const Storage &storage, const Start start)
  {
    for (const auto &[trajectory, level] :
         {std::pair{storage.finest, &fine}, {storage.coarsest, &levels.coarsest()}})
      if (trajectory != nullptr && !trajectory->fits(grid, level->n_nodes()))
      {
        AssertThrow(start == Start::cold,
                    ExcInput("A warm start needs a solution with this solver's steps and nodes."));
        *trajectory = Trajectory<VectorType>(grid, level->n_nodes(), level->equation.reinit_vector);
      }
    iterations = restarts = 0;
    summed_goals = 0;
    failure.clear();
    previous = Status::converged;
  }

  /// Call it again if the equation's data have changed.
  void begin_step(const unsigned int own_step)
  {
    step = own_step;
    if (prepare_step)
      prepare_step(step);
    if (hooks.before_step)
      hooks.before_step(step);
    levels.begin(step);
  }

  void sweep()
  {
    levels.sweep(levels.finest_index());
    ++iterations;
  }

  /// Passes the iterate on, and runs the rest of the V-cycle.
  void correct(const bool previous_iterates, const bool next_listens, const bool predictor)
  {
    if (next_listens)
    {
      pipeline.send_status(Status::iterating);
      levels.send(pipeline, levels.finest_index());
    }
    levels.solve_tolerance = convergence.solve_tolerance();
    levels.correct_from_coarse_levels(pipeline, {previous_iterates, next_listens}, predictor);
  }

  void store(Trajectory<VectorType> &solution) const
  {
    for (unsigned int m = 0; m < fine.n_nodes(); ++m)
      assign(solution[fine.point(m)], fine.values[m]);
  }

  void announce(const unsigned int solved_step, const VectorType &end_value) const
  {
    const bool backward = fine.tableau.direction == Direction::backward;
    if (hooks.after_step)
      hooks.after_step(solved_step, grid.time(solved_step, backward ? 0 : 1), end_value);
  }

  /// Has conclude() throw, unless an earlier step is to blame.
  void record_failure()
  {
    if (previous == Status::failed)
      return;
    previous = Status::failed;
    failed_position = mirrored(step);
    failure = failure_message(step, levels.solve_failure.empty()
                                      ? convergence.diagnosis()
                                      : levels.solve_failure + ". Try more Time/Steps.");
  }

  std::string failure_message(const unsigned int failed_step, const std::string &cause) const
  {
    return text("The ", hooks.name, " equation failed in step ", failed_step + 1, " of ",
                grid.n_steps(), " (t = ", grid.time(failed_step), " to ", grid.time(failed_step, 1),
                "): ", cause);
  }

  /// Collective: adds up the work, and throws the first failure.
  void conclude()
  {
    pipeline.flush();
    std::array<double, 4> sums = {static_cast<double>(iterations), static_cast<double>(restarts),
                                  failure.empty() ? 0. : 1., summed_goals};
    MPI_Comm time_ranks = grid.communicator().time();
    {
      const TimedScope timed(other_waiting_seconds);
      MPI_Allreduce(MPI_IN_PLACE, sums.data(), sums.size(), MPI_DOUBLE, MPI_SUM, time_ranks);
    }
    ++statistics.solves;
    statistics.iterations += static_cast<std::uint64_t>(sums[0]);
    statistics.restarted_steps += static_cast<std::uint64_t>(sums[1]);
    summed_goals = sums[3];
    statistics.waiting_seconds = pipeline.waiting_seconds() + other_waiting_seconds;
    if (sums[2] > 0)
      throw ExcSolveFailed(first_message(time_ranks, failure, failed_position));
  }

  /// Turns a step into its position in the order of the solve, and back.
  unsigned int mirrored(const unsigned int index) const
  {
    return fine.tableau.direction == Direction::backward ? grid.n_steps() - 1 - index : index;
  }
  /// @}

  const Pfasst<VectorType> &hooks;
  const TimeGrid grid;
  const PfasstSettings settings;
  MultilevelStep<VectorType> levels;
  Level<VectorType> &fine;
  Pipeline pipeline;
  Convergence convergence;
  SolverStatistics statistics;
  /// Like the user's hook before_step, for the library's own needs.
  std::function<void(unsigned int step)> prepare_step;
  /// The residuals that the steps of the latest solve would have been accepted with.
  double summed_goals = 0;
  /// Spent waiting for other time ranks, but not in the pipeline.
  double other_waiting_seconds = 0;

private:
  /// Leaves the step's end value in fine.start: the next initial value, or a guess of it.
  void work_on(const unsigned int position, const Storage &storage, const Start start)
  {
    const unsigned int n_ranks = grid.communicator().n_time_ranks();
    const bool has_next = n_ranks > 1 && position + 1 < grid.n_steps();
    if (n_ranks > 1 && position > 0)
      previous = position % n_ranks == 0 ? Status::suspended : Status::iterating;
    begin_step(mirrored(position));
    if (previous == Status::suspended)
      await_final_start();

    const bool solved = attempt(storage, start, has_next && (position + 1) % n_ranks != 0);
    if (has_next)
      pipeline.send_status(solved ? Status::converged : Status::failed);
    if (!solved)
      return record_failure();
    if (has_next)
      levels.send(pipeline, levels.finest_index());
    if (!stepper)
      assign(fine.start, levels.end_value());
    keep(storage);
    announce(step, fine.start);
  }

  void keep(const Storage &storage)
  {
    // The level needs the values no longer unless someone looks at it, so they need not be copied.
    if (storage.may_swap && storage.finest != nullptr && storage.coarsest == nullptr &&
        !storage.on_solved)
      for (unsigned int m = 0; m < fine.n_nodes(); ++m)
        fine.values[m].swap((*storage.finest)[fine.point(m)]);
    else if (storage.finest != nullptr)
      store(*storage.finest);
    if (storage.coarsest != nullptr)
      levels.store_coarsest(*storage.coarsest);
    if (storage.on_solved)
      storage.on_solved(fine);
  }

  /// Solves the current step: from guesses if there are any, and if that fails without them.
  bool attempt(const Storage &storage, const Start start, const bool next_listens)
  {
    if (stepper)
      return previous != Status::failed && step_classically();

    const bool from_guesses = start == Start::warm || previous == Status::iterating;
    if (previous != Status::failed)
    {
      if (start == Start::cold)
        levels.spread_start();
      else if (storage.coarsest != nullptr)
        levels.load_coarsest(*storage.coarsest, previous != Status::iterating);
      else
        levels.load(*storage.finest, previous != Status::iterating);
      if (iterate(next_listens))
        return true;
    }
    if (next_listens)
      pipeline.send_status(Status::suspended);
    await_final_start();
    if (!from_guesses || previous == Status::failed)
      return false;
    ++restarts;
    levels.spread_start();
    return iterate(false);
  }

  bool step_classically()
  {
    levels.solve_failure = failure_of([&] { assign(fine.start, stepper->cross_step()); });
    if (levels.solve_failure.empty() &&
        !std::isfinite(sum_over(fine.space(), local_dot(fine.start, fine.start))))
      levels.solve_failure = "its values are not finite";
    return levels.solve_failure.empty();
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
  bool listen_and_sweep(const unsigned int iteration)
  {
    if (previous == Status::iterating)
    {
      previous = pipeline.receive_status();
      if (previous != Status::iterating && previous != Status::converged)
        return false;
      levels.receive(pipeline, 0, false);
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
  bool measure_and_listen(const unsigned int iteration, const bool next_listens)
  {
    const Convergence earlier = convergence;
    convergence.measure(fine, iteration);
    if (previous != Status::iterating)
      return true;
    const bool looks_solved = convergence.met;
    if (looks_solved && next_listens)
    {
      pipeline.send_status(Status::candidate);
      levels.send(pipeline, levels.finest_index());
    }
    const auto take_start = [&]
    {
      levels.receive(pipeline, levels.finest_index(), false);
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
    return previous == Status::iterating || previous == Status::converged;
  }

  /// Iteration 0 only measures the guess, and its V-cycle is the predictor.
  bool iterate(const bool next_listens)
  {
    const bool single_level = levels.finest_index() == 0;
    for (unsigned int iteration = 0;; ++iteration)
    {
      if (!single_level && iteration > 0)
        sweep();
      if (single_level ? !listen_and_sweep(iteration)
                       : !measure_and_listen(iteration, next_listens))
        return false;
      const bool converged = convergence.met && previous == Status::converged;
      if (hooks.after_iteration)
        hooks.after_iteration({step, iteration, convergence.residual, converged});
      if (converged)
        summed_goals += convergence.goal;
      if (converged || !convergence.sane || iteration == settings.max_iterations)
        return converged;
      correct(previous == Status::iterating, next_listens, iteration == 0);
    }
  }

  /// Only for the sequential references.
  std::unique_ptr<TimeStepper<VectorType>> stepper;
  unsigned int step = 0;
  /// The last that is known of the step before the current one.
  Status previous = Status::converged;
  std::uint64_t iterations = 0, restarts = 0;
  std::string failure;
  unsigned int failed_position = 0;
};
} // namespace pintoc::internal
