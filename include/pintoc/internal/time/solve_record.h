#pragma once

#include <pintoc/internal/base/collective.h>
#include <pintoc/internal/base/messages.h>
#include <pintoc/internal/base/stopwatch.h>
#include <pintoc/internal/base/text.h>
#include <pintoc/internal/step/step_solver.h>
#include <pintoc/step/solver_hooks.h>
#include <pintoc/time/settings.h>

#include <array>

namespace pintoc::internal
{
/// For which work a step is taken up.
enum class Preparation
{
  /// All that a StepSolver may do.
  all_levels,
  /// Only to sample its sources.
  sources,
  /// The same, but work on the coarsest level will follow, which is not to touch the finest.
  restriction,
  coarsest,
  finest
};

using PrepareStep = std::function<void(unsigned int step, Preparation purpose)>;

/// What every schedule of steps has to do: call the hooks, count the work, and report a failure.
template <typename VectorType>
class SolveRecord
{
public:
  /// Refers to @p hooks and @p steps.
  SolveRecord(const SolverHooks<VectorType> &hooks, TimeGrid grid, StepSolver<VectorType> &steps)
    : grid(std::move(grid)), is_backward(steps.nodes().tableau.direction == Direction::backward),
      hooks(hooks), steps(steps)
  {
  }

  /// Turns a step into its position in the order of the solve, and back.
  unsigned int mirrored(const unsigned int index) const
  {
    return is_backward ? grid.n_steps() - 1 - index : index;
  }

  /// Sizes the storage if need be.
  void begin(const StepStorage<VectorType> &storage, const Start start)
  {
    const auto fit = [&](Trajectory<VectorType> *trajectory, const StepValues<VectorType> &nodes)
    {
      if (trajectory == nullptr || trajectory->fits(grid, nodes.n_nodes()))
        return;
      AssertThrow(start == Start::cold,
                  ExcInput("A warm start needs a solution with this solver's steps and nodes."));
      *trajectory = Trajectory<VectorType>(grid, nodes.n_nodes(),
                                           [&](VectorType &vector) { vector = nodes.start; });
    };
    fit(storage.finest, steps.nodes());
    fit(storage.coarsest, steps.coarsest_nodes());
    failure.clear();
    steps.begin_solve();
  }

  void prepare(const unsigned int step, const Preparation purpose) const
  {
    advance_messages();
    latest_step = step;
    if (hooks.before_step)
      hooks.before_step(step);
    if (prepare_step)
      prepare_step(step, purpose);
  }

  /// Call it again if the equation's data have changed.
  void begin_step(const unsigned int step)
  {
    prepare(step, Preparation::all_levels);
    steps.begin_step(step);
  }

  /// Whether the user's functions may rely on before_step.
  bool loads_steps() const { return static_cast<bool>(hooks.before_step); }

  bool is_watched() const { return static_cast<bool>(hooks.after_step); }

  void announce(const unsigned int step, const VectorType &end_value) const
  {
    if (hooks.after_step)
      hooks.after_step(step, grid.time(step, is_backward ? 0 : 1), end_value);
  }

  /// Has conclude() throw. A step that fails only because an earlier one did is never reported.
  void note_failure(const unsigned int step)
  {
    if (has_failed())
      return;
    failed_position = mirrored(step);
    failure =
      text("The ", hooks.name, " equation failed in step ", step + 1, " of ", grid.n_steps(),
           " (t = ", grid.time(step), " to ", grid.time(step, 1), "): ", steps.failure());
  }

  bool has_failed() const { return !failure.empty(); }

  /// Collective: adds up the work, and throws the first failure.
  void conclude()
  {
    const StepTally &tally = steps.tally;
    std::array<double, 5> sums = {static_cast<double>(tally.sweeps),
                                  static_cast<double>(tally.restarts), has_failed() ? 1. : 0.,
                                  tally.summed_goals, tally.summed_sizes};
    MPI_Comm time_ranks = grid.communicator().time();
    {
      const TimedScope timed(statistics.waiting_seconds);
      MPI_Allreduce(MPI_IN_PLACE, sums.data(), sums.size(), MPI_DOUBLE, MPI_SUM, time_ranks);
    }
    const auto [sweeps, restarts, failures, goals, sizes] = sums;
    ++statistics.solves;
    statistics.iterations += static_cast<std::uint64_t>(sweeps);
    statistics.restarted_steps += static_cast<std::uint64_t>(restarts);
    relative_goal = sizes > 0 ? goals / sizes : 0;
    if (failures > 0)
      throw ExcSolveFailed(first_message(time_ranks, failure, failed_position));
    steps.end_solve(sizes / grid.n_steps());
  }

  const TimeGrid grid;
  const bool is_backward;
  SolverStatistics statistics;
  /// The residuals that the latest solve allowed, relative to its solution.
  double relative_goal = 0;
  /// The one whose data the hooks have loaded last.
  mutable unsigned int latest_step = 0;
  /// Follows the user's hook before_step, for the library's own needs.
  PrepareStep prepare_step;

private:
  const SolverHooks<VectorType> &hooks;
  StepSolver<VectorType> &steps;
  std::string failure;
  unsigned int failed_position = 0;
};
} // namespace pintoc::internal
