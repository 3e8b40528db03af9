#pragma once

#include <pintoc/internal/base/phases.h>
#include <pintoc/internal/base/stopwatch.h>
#include <pintoc/internal/step/time_stepper.h>
#include <pintoc/internal/time/step_iteration.h>
#include <pintoc/time/pfasst.h>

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

/// Leads a rank through its steps of a solve: their guesses, their storage, and the first failure.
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
      convergence(settings.tolerance, settings.absolute_tolerance),
      iteration(hooks, grid, settings.max_iterations, levels, pipeline, convergence)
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
    if (iteration.previous == Status::failed)
      return;
    begin_step(own_step);
    fill(fine.start, 0);
    if (stepper ? step_classically() : iteration.solve_alone(warm_guess(storage, start)))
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
    failure.clear();
    iteration.begin_solve();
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
    if (std::exchange(iteration.previous, Status::failed) == Status::failed)
      return;
    failed_position = mirrored(step);
    failure = failure_message(step, levels.solve_failure.empty()
                                      ? convergence.diagnosis()
                                      : levels.solve_failure + ". Try more TimeGrid::n_steps.");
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
    std::array<double, 5> sums = {
      static_cast<double>(iteration.sweeps), static_cast<double>(iteration.restarts),
      failure.empty() ? 0. : 1., iteration.summed_goals, iteration.summed_sizes};
    MPI_Comm time_ranks = grid.communicator().time();
    {
      const TimedScope timed(other_waiting_seconds);
      MPI_Allreduce(MPI_IN_PLACE, sums.data(), sums.size(), MPI_DOUBLE, MPI_SUM, time_ranks);
    }
    ++statistics.solves;
    statistics.iterations += static_cast<std::uint64_t>(sums[0]);
    statistics.restarted_steps += static_cast<std::uint64_t>(sums[1]);
    relative_goal = sums[4] > 0 ? sums[3] / sums[4] : 0;
    statistics.waiting_seconds = pipeline.waiting_seconds() + other_waiting_seconds;
    if (sums[2] > 0)
      throw ExcSolveFailed(first_message(time_ranks, failure, failed_position));
    convergence.end_solve(sums[4] / grid.n_steps());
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
  StepIteration<VectorType> iteration;
  SolverStatistics statistics;
  /// The residuals that the latest solve allowed, relative to its solution.
  double relative_goal = 0;
  /// Like the user's hook before_step, for the library's own needs.
  std::function<void(unsigned int step)> prepare_step;
  /// Spent waiting for other time ranks, but not in the pipeline.
  double other_waiting_seconds = 0;

private:
  /// Leaves the step's end value in fine.start: the next initial value, or a guess of it.
  void work_on(const unsigned int position, const Storage &storage, const Start start)
  {
    begin_step(mirrored(position));
    if (stepper ? !step_classically() : !iteration.solve(position, warm_guess(storage, start)))
      return record_failure();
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

  typename StepIteration<VectorType>::WarmGuess warm_guess(const Storage &storage,
                                                           const Start start)
  {
    if (start == Start::cold)
      return nullptr;
    return [this, &storage](const bool start_is_known)
    {
      if (storage.coarsest != nullptr)
        levels.load_coarsest(*storage.coarsest, start_is_known);
      else
        levels.load(*storage.finest, start_is_known);
    };
  }

  bool step_classically()
  {
    if (iteration.previous == Status::failed)
      return false;
    levels.solve_failure = failure_of([&] { assign(fine.start, stepper->cross_step()); });
    if (levels.solve_failure.empty() &&
        !std::isfinite(sum_over(fine.space(), local_dot(fine.start, fine.start))))
      levels.solve_failure = "its values are not finite";
    return levels.solve_failure.empty();
  }

  /// Only for the sequential references.
  std::unique_ptr<TimeStepper<VectorType>> stepper;
  unsigned int step = 0;
  std::string failure;
  unsigned int failed_position = 0;
};
} // namespace pintoc::internal
