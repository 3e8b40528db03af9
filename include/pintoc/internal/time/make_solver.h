#pragma once

#include <pintoc/internal/step/ark4.h>
#include <pintoc/internal/step/imex_euler.h>
#include <pintoc/internal/time/pfasst_solver.h>
#include <pintoc/internal/time/sequential_solver.h>

namespace pintoc::internal
{
template <typename VectorType>
std::unique_ptr<StepSolver<VectorType>>
make_reference(const Integrator integrator, const TimeGrid &grid,
               const Equation<VectorType> &equation, const StepperSettings &settings)
{
  if (integrator == Integrator::imex_euler)
    return std::make_unique<ImexEuler<VectorType>>(grid, equation, settings);
  if constexpr (has_arkode<VectorType>)
    return std::make_unique<Ark4<VectorType>>(grid, equation, settings);
  else
    throw ExcInput("PfasstSettings::integrator: ark4 needs one of deal.II's own vector types.");
}

/// The solver that the settings ask for. It refers to @p hooks. Collective; throws ExcInput.
template <typename VectorType>
std::unique_ptr<EvolutionSolver<VectorType>>
make_solver(const SolverHooks<VectorType> &hooks, const TimeGrid &grid,
            const Hierarchy<VectorType> &hierarchy, const PfasstSettings &settings,
            const Direction direction)
{
  const std::vector<Collocation> rules = settings.rules(hierarchy.equations.size());
  settings.check(grid.communicator().n_time_ranks());

  std::unique_ptr<EvolutionSolver<VectorType>> solver;
  if (settings.integrator == Integrator::pfasst)
  {
    auto sweeps = std::make_unique<SweepSolver<VectorType>>(
      hooks, grid, hierarchy,
      SweepSettings{rules, direction, settings.sweeper, settings.coarse_sweeps,
                    settings.max_iterations});
    if (grid.ownership().is_cyclic())
      solver = std::make_unique<PfasstSolver<VectorType>>(hooks, grid, std::move(sweeps));
    else
      solver = std::make_unique<SequentialSolver<VectorType>>(hooks, grid, std::move(sweeps));
  }
  else
  {
    const StepperSettings stepper{Tableau(rules.back(), direction),
                                  static_cast<unsigned int>(rules.size() - 1), settings.substeps,
                                  settings.tolerance};
    solver = std::make_unique<SequentialSolver<VectorType>>(
      hooks, grid,
      make_reference(settings.integrator, grid, completed(hierarchy, rules.size()).equations.back(),
                     stepper));
  }
  solver->tolerances() = {settings.tolerance, settings.absolute_tolerance};
  return solver;
}
} // namespace pintoc::internal
