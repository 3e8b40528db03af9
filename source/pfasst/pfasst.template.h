#pragma once

#include <pintoc/pfasst/pfasst.h>

#include "base/stopwatch.h"
#include "pfasst/multilevel_step.h"

namespace pintoc
{
/**
 * Decides what a rank does with its steps. The steps form blocks of one per time rank. Within a
 * block each step passes on every iterate; from block to block only the final value travels.
 *
 * A step that fails while it works from guesses (a warm start, or an unfinished previous step)
 * proves nothing. It and the rest of its block then wait for their final initial values and start
 * over, so that whatever one rank can solve, any number can.
 */
template <typename VectorType>
class Pfasst<VectorType>::Controller
{
  using Status = internal::StepStatus;

public:
  Controller(const Pfasst &hooks, const TimeGrid &grid, const Hierarchy<VectorType> &hierarchy,
             const PfasstSettings &settings, const Direction direction)
    : hooks(hooks), grid(grid), settings(settings), backward(direction == Direction::backward),
      levels(grid, hierarchy, settings, direction), fine(levels.finest()),
      pipeline(grid.communicator().time(), backward, levels.local_sizes())
  {
    AssertThrow(settings.tolerance > 0, ExcInput("Time/Tolerance: it must be positive."));
  }

  void solve(const VectorType &initial_value, Trajectory<VectorType> *solution, const Start start)
  {
    const internal::TimedScope timed(statistics.seconds);
    AssertThrow(
      internal::entry_count(initial_value) == internal::entry_count(fine.start),
      ExcInput("The initial value is not sized as reinit_vector sizes the finest level."));
    if (solution != nullptr && !solution->fits(grid, fine.n_nodes()))
    {
      AssertThrow(start == Start::cold,
                  ExcInput("A warm start needs a solution with this solver's steps and nodes."));
      *solution = Trajectory<VectorType>(grid, fine.n_nodes(), fine.equation.reinit_vector);
    }

    iterations = restarts = 0;
    failure.clear();
    previous = Status::converged;
    internal::assign(fine.start, initial_value);
    for (unsigned int position = 0; position < grid.n_steps(); ++position)
      if (grid.owns(step_at(position)))
        work_on(position, solution, start);
    conclude();
  }

  /// After a solve: the value at the end of the last step, on all ranks.
  void share_final_value(VectorType &y)
  {
    internal::assign(y, fine.start);
    for (unsigned int b = 0; b < internal::block_count(y); ++b)
      MPI_Bcast(internal::entries(y, b), static_cast<int>(internal::entry_count(y, b)), MPI_DOUBLE,
                static_cast<int>(grid.owner(step_at(grid.n_steps() - 1))),
                grid.communicator().time());
  }

  const Collocation &collocation() const { return fine.tableau.rule; }

  SolverStatistics statistics;

private:
  /// An iterative implicit solve reduces the current collocation residual by this factor.
  static constexpr double solve_accuracy = 1e-2;
  /// Growth of the residual beyond its first value that counts as divergence.
  static constexpr double divergence_factor = 1e12;

  unsigned int step_at(const unsigned int position) const
  {
    return backward ? grid.n_steps() - 1 - position : position;
  }

  /// Leaves the step's end value in fine.start: the next initial value, or a guess of it.
  void work_on(const unsigned int position, Trajectory<VectorType> *solution, const Start start)
  {
    const unsigned int n_ranks = grid.communicator().n_time_ranks();
    const bool has_next = n_ranks > 1 && position + 1 < grid.n_steps();
    const bool next_in_block = has_next && (position + 1) % n_ranks != 0;
    step = step_at(position);
    if (n_ranks > 1 && position > 0)
      previous = position % n_ranks == 0 ? Status::suspended : Status::iterating;

    if (hooks.before_step)
      hooks.before_step(step);
    levels.begin(step);
    if (previous == Status::suspended)
      await_final_start();
    if (start == Start::warm && previous != Status::failed)
      load(*solution);

    const bool from_guesses = start == Start::warm || previous == Status::iterating;
    bool solved = previous != Status::failed && iterate(start, next_in_block);
    if (!solved && next_in_block)
      pipeline.send_status(Status::suspended);
    if (!solved && from_guesses)
    {
      await_final_start();
      if (previous == Status::converged)
      {
        ++restarts;
        solved = iterate(Start::cold, false);
      }
    }

    if (has_next)
      pipeline.send_status(solved ? Status::converged : Status::failed);
    if (!solved)
      return record_failure(position);
    if (has_next)
      levels.send(pipeline, levels.finest_index());
    if (solution != nullptr)
      for (unsigned int m = 0; m < fine.n_nodes(); ++m)
        internal::assign((*solution)[fine.point(m)], fine.values[m]);
    internal::assign(fine.start, levels.end_value());
    if (hooks.after_step)
      hooks.after_step(step, grid.time(step, backward ? 0 : 1), fine.start);
  }

  void load(const Trajectory<VectorType> &guess)
  {
    const VectorType &old_start = guess[fine.point(0)];
    if (previous == Status::iterating)
      internal::assign(fine.start, old_start);

    // If node 0 jumped to the new initial value alone, the error would be too rough in time for the
    // coarse levels. So all nodes move with it.
    const unsigned int first = fine.tableau.first_unknown;
    VectorType &shift = fine.work[0];
    if (first == 1)
      internal::assign(shift, 1, fine.start, -1, old_start);
    for (unsigned int m = first; m < fine.n_nodes(); ++m)
      internal::assign(fine.values[m], 1, guess[fine.point(m)], first, shift);
    fine.evaluate_unknowns();
  }

  void spread_start()
  {
    for (unsigned int m = fine.tableau.first_unknown; m < fine.n_nodes(); ++m)
      internal::assign(fine.values[m], fine.start);
    fine.evaluate_unknowns();
  }

  /// Discards the previous step's iterates until it has ended.
  void await_final_start()
  {
    while (previous == Status::iterating || previous == Status::suspended)
    {
      previous = pipeline.receive_status();
      if (previous == Status::converged)
        internal::unpack(pipeline.receive(levels.finest_index()), fine.start);
      for (unsigned int l = 0; previous == Status::iterating && l <= levels.finest_index(); ++l)
        pipeline.receive(l);
    }
  }

  /// Learns how the previous step stands. False if it has given up.
  bool listen()
  {
    if (previous != Status::iterating)
      return true;
    previous = pipeline.receive_status();
    if (previous == Status::converged ||
        (previous == Status::iterating && levels.finest_index() == 0))
      levels.receive(pipeline, levels.finest_index(), false);
    return previous == Status::iterating || previous == Status::converged;
  }

  /// Iteration 0 only measures the guess, and its V-cycle is the predictor.
  bool iterate(const Start start, const bool next_listens)
  {
    levels.solve_failure.clear();
    fine.evaluate_start();
    if (start == Start::cold)
      spread_start();

    // A single level is the coarsest, and so waits for the previous step before it sweeps.
    const bool single_level = levels.finest_index() == 0;
    const double rounding_level =
      4 * std::numeric_limits<double>::epsilon() * fine.step_size * fine.equation.stiffness;
    double largest_sane = 0, last_residual = HUGE_VAL;
    for (unsigned int iteration = 0;; ++iteration)
    {
      if (single_level && !listen())
        return false;
      if (iteration > 0)
      {
        levels.sweep(levels.finest_index());
        ++iterations;
      }
      if (!single_level && !listen())
        return false;

      fine.compute_residuals();
      const double residual = fine.residual_size();
      const double size = std::max(1., fine.solution_size());
      const double goal = settings.tolerance * size;
      if (iteration == 0)
        largest_sane = divergence_factor * std::max(residual, size);
      const bool sane = std::isfinite(residual + size) && residual <= largest_sane;
      const bool stalled_in_rounding =
        residual <= rounding_level * size && residual > 0.9 * last_residual;
      last_residual = residual;
      // Even a good guess gets a sweep, or an optimizer's smallest steps would have no effect.
      const bool converged = sane && previous == Status::converged && iteration > 0 &&
                             (residual <= goal || stalled_in_rounding);
      if (hooks.after_iteration)
        hooks.after_iteration({step, iteration, residual, converged});
      if (converged)
        return true;
      if (!sane || iteration == settings.max_iterations)
      {
        diagnosis = diagnose(sane, residual, goal);
        return false;
      }

      if (next_listens)
      {
        pipeline.send_status(Status::iterating);
        levels.send(pipeline, levels.finest_index());
      }
      levels.solve_tolerance = solve_accuracy * std::max(residual, goal);
      levels.correct_from_coarse_levels(pipeline, {previous == Status::iterating, next_listens},
                                        iteration == 0);
    }
  }

  std::string diagnose(const bool sane, const double residual, const double goal) const
  {
    if (!levels.solve_failure.empty())
      return levels.solve_failure + ". Try more Time/Steps.";
    if (!sane)
      return internal::text(std::isnan(residual) ? "its values are not numbers (NaN)"
                                                 : "its iteration diverged",
                            ". Either the solution blows up here, or the step is too long for the "
                            "explicit terms: try more Time/Steps.");
    return internal::text("after ", settings.max_iterations, " iterations its residual is ",
                          residual, ", not yet ", goal,
                          ". Try more Time/Steps, more Time/Maximum iterations or a looser "
                          "Time/Tolerance.");
  }

  void record_failure(const unsigned int position)
  {
    if (previous == Status::failed)
      return;
    previous = Status::failed;
    failed_position = position;
    failure = internal::text("The ", hooks.name, " equation failed in step ", step + 1, " of ",
                             grid.n_steps(), " (t = ", grid.time(step), " to ", grid.time(step, 1),
                             "): ", diagnosis);
  }

  void conclude()
  {
    pipeline.flush();
    std::array<std::uint64_t, 3> counts = {iterations, restarts, failure.empty() ? 0U : 1U};
    MPI_Comm time_ranks = grid.communicator().time();
    {
      const internal::TimedScope timed(final_waiting_seconds);
      MPI_Allreduce(MPI_IN_PLACE, counts.data(), counts.size(), MPI_UINT64_T, MPI_SUM, time_ranks);
    }
    ++statistics.solves;
    statistics.iterations += counts[0];
    statistics.restarted_steps += counts[1];
    statistics.waiting_seconds = pipeline.waiting_seconds() + final_waiting_seconds;
    if (counts[2] > 0)
      throw ExcSolveFailed(internal::first_message(time_ranks, failure, failed_position));
  }

  const Pfasst &hooks;
  TimeGrid grid;
  PfasstSettings settings;
  bool backward;
  internal::MultilevelStep<VectorType> levels;
  internal::Level<VectorType> &fine;
  internal::Pipeline pipeline;

  unsigned int step = 0;
  /// The last that is known of the step before the current one.
  Status previous = Status::converged;
  std::uint64_t iterations = 0, restarts = 0;
  std::string diagnosis, failure;
  unsigned int failed_position = 0;
  double final_waiting_seconds = 0;
};

template <typename VectorType>
Pfasst<VectorType>::Pfasst(const TimeGrid &grid, const Hierarchy<VectorType> &hierarchy,
                           const AdditionalData &data, const Direction direction)
  : controller(std::make_unique<Controller>(*this, grid, hierarchy, data, direction))
{
}

template <typename VectorType>
Pfasst<VectorType>::~Pfasst() = default;

template <typename VectorType>
void Pfasst<VectorType>::solve(VectorType &y)
{
  controller->solve(y, nullptr, Start::cold);
  controller->share_final_value(y);
}

template <typename VectorType>
void Pfasst<VectorType>::solve(const VectorType &initial_value, Trajectory<VectorType> &solution,
                               const Start start)
{
  controller->solve(initial_value, &solution, start);
}

template <typename VectorType>
const Collocation &Pfasst<VectorType>::collocation() const
{
  return controller->collocation();
}

template <typename VectorType>
const SolverStatistics &Pfasst<VectorType>::statistics() const
{
  return controller->statistics;
}
} // namespace pintoc
