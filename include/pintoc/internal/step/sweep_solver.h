#pragma once

#include <pintoc/internal/step/convergence.h>
#include <pintoc/internal/step/multilevel_step.h>
#include <pintoc/step/solver_hooks.h>

namespace pintoc::internal
{
/**
 * Solves a step's collocation problem by sweeps: SDC on one level, and MLSDC on several. PFASST
 * runs the same iteration with Neighbours, while the initial value still changes.
 */
template <typename VectorType>
class SweepSolver : public StepSolver<VectorType>
{
public:
  /// The parts of an iteration in which the steps before and after have a say.
  class Neighbours
  {
  public:
    virtual ~Neighbours() = default;
    /// Calls SweepSolver::sweep() and measure(). Returns false if the attempt is to be given up.
    virtual bool sweep_and_measure(unsigned int iteration) = 0;
    virtual bool start_is_final() const = 0;
    /// Calls SweepSolver::correct().
    virtual void correct(bool predictor) = 0;
  };

  /// Refers to @p hooks.
  SweepSolver(const SolverHooks<VectorType> &hooks, const TimeGrid &grid,
              const Hierarchy<VectorType> &hierarchy, const SweepSettings &settings)
    : levels(grid, hierarchy, settings), convergence(this->tolerances),
      max_iterations(settings.max_iterations), hooks(hooks)
  {
  }

  StepValues<VectorType> &nodes() override { return levels.finest().nodes; }
  const StepValues<VectorType> &coarsest_nodes() override { return levels.coarsest().nodes; }

  void begin_solve() override
  {
    StepSolver<VectorType>::begin_solve();
    convergence.begin_solve();
  }

  void end_solve(const double mean_size) override { convergence.end_solve(mean_size); }
  void begin_step(const unsigned int step) override { levels.begin(step); }

  bool solve(const StepStorage<VectorType> *guess) override
  {
    take_guess(guess, true);
    return iterate(nullptr) || (guess != nullptr && start_over());
  }

  std::string failure() const override
  {
    return levels.solve_failure.empty() ? convergence.diagnosis()
                                        : levels.solve_failure + ". Try more TimeGrid::n_steps.";
  }

  const VectorType &end_value() override { return levels.end_value(); }

  void keep(const StepStorage<VectorType> &storage) override
  {
    if (storage.coarsest != nullptr)
      levels.store_coarsest(*storage.coarsest);
    StepSolver<VectorType>::keep(storage);
  }

  void set_source_shortcut(const SourceShortcut<VectorType> &shortcut) override
  {
    levels.finest_sweeper().set_source_shortcut(shortcut);
  }

  /// Without a @p guess, spreads the initial value. With one, that may be guessed too.
  void take_guess(const StepStorage<VectorType> *guess, const bool start_is_known)
  {
    if (guess == nullptr)
      levels.spread_start();
    else if (guess->coarsest != nullptr)
      levels.load_coarsest(*guess->coarsest, start_is_known);
    else
      levels.load(*guess->finest, start_is_known);
  }

  /// A failure from guesses proves nothing, so this tries again from the initial value alone.
  bool start_over()
  {
    ++this->tally.restarts;
    levels.spread_start();
    return iterate(nullptr);
  }

  /// Iteration 0 only measures the guess, and its V-cycle is the predictor.
  bool iterate(Neighbours *neighbours)
  {
    for (unsigned int iteration = 0;; ++iteration)
    {
      if (neighbours == nullptr)
      {
        sweep(iteration);
        measure(iteration);
      }
      else if (!neighbours->sweep_and_measure(iteration))
        return false;
      const bool start_is_final = neighbours == nullptr || neighbours->start_is_final();
      const bool converged = convergence.met && start_is_final;
      report(iteration, converged);
      if (converged)
        note_solved();
      if (converged || !convergence.sane || iteration == max_iterations)
        return converged;
      if (start_is_final && convergence.is_misled_by_guess(levels.finest()))
      {
        levels.spread_start();
        measure(0);
      }
      if (neighbours == nullptr)
        correct({}, iteration == 0);
      else
        neighbours->correct(iteration == 0);
    }
  }

  /// @name The pieces of an iteration
  /// @{
  /// On the finest level, unless this is iteration 0.
  void sweep(const unsigned int iteration)
  {
    if (iteration == 0)
      return;
    levels.sweep(levels.finest_index());
    ++this->tally.sweeps;
  }

  void measure(const unsigned int iteration)
  {
    convergence.measure(levels.finest_sweeper(), iteration);
  }

  void report(const unsigned int iteration, const bool converged)
  {
    if (hooks.after_iteration)
      hooks.after_iteration({nodes().step(), iteration, convergence.residual, converged});
  }

  /// The rest of the V-cycle.
  void correct(const LevelExchange<VectorType> &exchange, const bool predictor)
  {
    levels.solve_tolerance = convergence.solve_tolerance();
    levels.correct_from_coarse_levels(exchange, predictor);
  }

  void note_solved()
  {
    convergence.note_solved();
    this->tally.summed_goals += convergence.goal;
    this->tally.summed_sizes += convergence.size;
    this->final_residuals[nodes().step()] = convergence.residual;
  }
  /// @}

  MultilevelStep<VectorType> levels;
  Convergence convergence;
  const unsigned int max_iterations;

private:
  const SolverHooks<VectorType> &hooks;
};
} // namespace pintoc::internal
