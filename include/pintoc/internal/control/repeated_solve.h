#pragma once

#include <pintoc/control/reduced_functional.h>
#include <pintoc/internal/control/extrapolation.h>
#include <pintoc/internal/time/evolution_solver.h>

namespace pintoc::internal
{
/// A solver with its latest solution, from which the next solve may start.
template <typename VectorType>
struct RepeatedSolve
{
  RepeatedSolve(const std::string &name, const TimeGrid &grid,
                const Hierarchy<VectorType> &hierarchy, const ReducedFunctionalSettings &settings,
                const Direction direction)
    : solver(grid, hierarchy, settings.solver, direction), evolution(solver.evolution_solver()),
      equation(hierarchy.equations.back()), warm_start(settings.warm_start)
  {
    solver.name = name;
  }

  /// What a failed solve leaves behind is a worse guess than none.
  Start begin()
  {
    const bool usable = !std::exchange(is_discarded, false);
    return std::exchange(solved, false) && usable && warm_start ? Start::warm : Start::cold;
  }

  /// Has the next solve start from nothing, although the latest one succeeded.
  void discard_guess()
  {
    is_discarded = true;
    if (extrapolation)
      extrapolation->forget();
  }

  void solve(const VectorType &initial_value, StepStorage<VectorType> storage)
  {
    storage.may_swap = true;
    evolution.solve(initial_value, storage, begin());
    solved = true;
  }

  /// Calls @p work, which solves for @p control, with the best guess there is.
  template <typename Work>
  void with_guess(const Functional<Trajectory<VectorType>> &space,
                  const Trajectory<VectorType> &control, const Work &work)
  {
    if (extrapolation)
      extrapolation->before_solve(space, control, solution);
    work();
    if (extrapolation)
      extrapolation->after_solve(solution);
  }

  /// What the user sees, for its hooks and statistics, and what does its work.
  Pfasst<VectorType> solver;
  EvolutionSolver<VectorType> &evolution;
  /// That of the finest level.
  const Equation<VectorType> equation;
  Trajectory<VectorType> solution;
  std::optional<Extrapolation<VectorType>> extrapolation;
  bool warm_start;
  bool solved = false, is_discarded = false;
};
} // namespace pintoc::internal
