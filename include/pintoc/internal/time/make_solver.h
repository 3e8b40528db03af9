#pragma once

#include <pintoc/internal/step/imex_euler.h>
#include <pintoc/internal/time/block_solver.h>
#include <pintoc/internal/time/hierarchy_check.h>
#include <pintoc/internal/time/pfasst_solver.h>
#include <pintoc/internal/time/sequential_solver.h>

#ifdef PINTOC_WITH_SUNDIALS
#include <pintoc/internal/step/ark4.h>
#endif

namespace pintoc::internal
{
template <typename VectorType>
std::unique_ptr<StepSolver<VectorType>>
make_reference(const Integrator integrator, const TimeGrid &grid,
               const Equation<VectorType> &equation, const StepperSettings &settings)
{
  if (integrator == Integrator::imex_euler)
    return std::make_unique<ImexEuler<VectorType>>(grid, equation, settings);
#ifdef PINTOC_WITH_SUNDIALS
  if constexpr (has_arkode<VectorType>)
    return std::make_unique<Ark4<VectorType>>(grid, equation, settings);
#endif
  throw ExcInput("PfasstSettings::integrator: ark4 needs one of deal.II's own vector types.");
}

/// Blocks work side by side if there is a coarser level to predict their starts.
template <typename VectorType>
std::unique_ptr<EvolutionSolver<VectorType>>
make_direct_solver(const SolverHooks<VectorType> &hooks, const TimeGrid &grid,
                   const Hierarchy<VectorType> &given, const PfasstSettings &settings,
                   const Direction direction)
{
  const std::vector<Collocation> rules = settings.rules(given.equations.size());
  const Hierarchy<VectorType> hierarchy = completed(given, rules.size());
  const auto on_level = [&](const unsigned int level)
  {
    return DirectSettings{Tableau(rules[level], direction), level, level + 1 == rules.size(),
                          settings.max_iterations};
  };
  auto steps = std::make_unique<DirectStep<VectorType>>(hooks, grid, hierarchy.equations.back(),
                                                        on_level(rules.size() - 1));
  if (rules.size() > 1 && grid.communicator().n_time_ranks() > 1 && grid.ownership().is_in_blocks())
    return std::make_unique<BlockSolver<VectorType>>(hooks, grid, std::move(steps), hierarchy,
                                                     on_level(0));
  return std::make_unique<SequentialSolver<VectorType>>(hooks, grid, std::move(steps));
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

  AssertThrow(
    !hierarchy.equations.back().varying_mass.apply ||
      (settings.integrator == Integrator::direct && settings.node_family == NodeFamily::radau),
    ExcInput("Equation::varying_mass: it depends on the time or on the state, which needs "
             "PfasstSettings::integrator = direct and PfasstSettings::node_family = radau."));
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
  else if (settings.integrator == Integrator::direct)
    solver = make_direct_solver(hooks, grid, hierarchy, settings, direction);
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
  if (hierarchy.equations.back().is_checked)
    solver->check = [grid, hierarchy, settings](const unsigned int step, const VectorType &state) {
      HierarchyCheck<VectorType>(grid, hierarchy, settings, step, state, {false, false});
    };
  return solver;
}
} // namespace pintoc::internal
