#pragma once

#include <pintoc/internal/base/phases.h>
#include <pintoc/internal/time/inspection.h>
#include <pintoc/internal/time/solve_record.h>

#include <memory>
#include <optional>

namespace pintoc::internal
{
/// A solve that its caller advances one iteration at a time, while the equation's data change.
template <typename VectorType>
class IterativeSolve
{
public:
  virtual ~IterativeSolve() = default;

  /// Takes up a new initial value, and whatever the equation's functions now return.
  virtual void refresh(const VectorType &initial_value) = 0;

  /// Collective. Returns whether all steps are solved, with final data. Throws ExcSolveFailed.
  virtual bool iterate(bool data_is_final) = 0;
};

/**
 * Solves an equation over the whole interval, on all time ranks. This is all that the functionals
 * know of a solver. An implementation leads a StepSolver through this rank's steps.
 */
template <typename VectorType>
class EvolutionSolver
{
public:
  using Storage = StepStorage<VectorType>;

  virtual ~EvolutionSolver() = default;
  EvolutionSolver(const EvolutionSolver &) = delete;
  EvolutionSolver &operator=(const EvolutionSolver &) = delete;

  /// Collective. Throws ExcSolveFailed on all ranks.
  void solve(const VectorType &initial_value, const Storage &storage, const Start start)
  {
    const TimedScope timed(record.statistics.seconds);
    AssertThrow(
      entry_count(initial_value) == entry_count(steps->nodes().start),
      ExcInput("The initial value is not sized as reinit_vector sizes the finest level."));
    const PhaseScope phase(record.is_backward ? Phase::backward_solve : Phase::forward_solve,
                           Phase::after_solve);
    record.begin(storage, start);
    const auto work = [&]
    {
      solve_steps(initial_value, storage, start);
      record.conclude();
    };
    if (!check)
      return work();
    // Other ranks need not have the true initial value.
    const auto check_own_step = [&](const unsigned int step)
    {
      if (grid().owns(record.mirrored(0)))
        check(record.loads_steps() ? record.latest_step : step, initial_value);
    };
    inspection.watch(work, check_own_step, record.loads_steps());
  }

  /// Collective, after solve(): the value at the end of the last step, on all ranks.
  void share_final_value(VectorType &y)
  {
    const unsigned int owner = grid().owner(record.mirrored(grid().n_steps() - 1));
    assign(y, steps->nodes().start);
    for (unsigned int b = 0; b < block_count(y); ++b)
      MPI_Bcast(entries(y, b), static_cast<int>(entry_count(y, b)), MPI_DOUBLE,
                static_cast<int>(owner), grid().communicator().time());
  }

  /// @name A solve in which every step starts from 0, so that each can be solved at any time
  /// @{
  void begin_separate_steps(const Storage &storage, const Start start)
  {
    record.begin(storage, start);
  }

  void solve_separate_step(const unsigned int step, const Storage &storage, const Start start)
  {
    const TimedScope timed(record.statistics.seconds);
    if (record.has_failed())
      return;
    record.begin_step(step);
    fill(steps->nodes().start, 0);
    if (steps->solve(start == Start::warm ? &storage : nullptr))
      steps->keep(storage);
    else
      record.note_failure(step);
  }

  /// Collective. Throws ExcSolveFailed on all ranks.
  void end_separate_steps()
  {
    const TimedScope timed(record.statistics.seconds);
    record.conclude();
  }
  /// @}

  /**
   * Begins a solve in which all steps iterate together, and keep their iterates in @p solution.
   * Each time rank must own exactly one step. The result refers to this object.
   */
  virtual std::unique_ptr<IterativeSolve<VectorType>>
  begin_iteration(const VectorType & /*initial_value*/, Trajectory<VectorType> & /*solution*/,
                  Start /*start*/)
  {
    throw ExcInput("This solver does not iterate on all steps together.");
  }

  const TimeGrid &grid() const { return record.grid; }
  const Collocation &rule() const { return steps->nodes().tableau.rule; }
  SolverStatistics &statistics() { return record.statistics; }

  /// They may change between solves.
  Tolerances &tolerances() { return steps->tolerances; }

  /// The residuals that the latest solve allowed, relative to its solution.
  double relative_accuracy() const
  {
    return std::max(steps->tolerances.relative, record.relative_goal);
  }

  /// The residual that was left in one of this rank's steps, if the solver measures one.
  std::optional<double> final_residual(const unsigned int step) const
  {
    const auto found = steps->final_residuals.find(step);
    return found == steps->final_residuals.end() ? std::nullopt : std::optional(found->second);
  }

  /// This rank's block of steps after the latest solve.
  struct Block
  {
    /// The end of the block before it, less the value that it has started from.
    const VectorType &jump;
    const VectorType &end_value;
  };

  /// Empty unless blocks of steps are solved side by side.
  virtual std::optional<Block> block() const { return std::nullopt; }

  bool loads_steps() const { return record.loads_steps(); }

  /// Has @p prepare called for each step, before the equation's functions see it.
  void prepare_steps_with(const PrepareStep &prepare) { record.prepare_step = prepare; }

  void set_source_shortcut(const SourceShortcut<VectorType> &shortcut)
  {
    steps->set_source_shortcut(shortcut);
  }

  /// If it is set, it checks the user's functions in a step, and throws a Mistake.
  std::function<void(unsigned int step, const VectorType &state)> check;

protected:
  /// Refers to @p hooks.
  EvolutionSolver(const SolverHooks<VectorType> &hooks, const TimeGrid &grid,
                  std::unique_ptr<StepSolver<VectorType>> step_solver)
    : steps(std::move(step_solver)), record(hooks, grid, *steps),
      inspection(grid, record.is_backward)
  {
  }

  const std::unique_ptr<StepSolver<VectorType>> steps;
  SolveRecord<VectorType> record;

private:
  /// Notes any failure in the record. On the last step's owner, it leaves the end as the `start`.
  virtual void solve_steps(const VectorType &initial_value, const Storage &storage,
                           Start start) = 0;

  Inspection inspection;
};
} // namespace pintoc::internal
