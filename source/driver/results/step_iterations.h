#pragma once

#include <pintoc/control/all_at_once.h>
#include <pintoc/control/reduced_functional.h>
#include <pintoc/inverse/solved_model.h>
#include <pintoc/space/discretization.h>

#include <array>

namespace pintoc::internal
{
/// The iterations of this rank's steps: the state's, and then the adjoint's.
struct StepIterations
{
  /// Counts from 0, through the hooks of both solvers.
  void watch(ReducedFunctional<DistributedVector> &functional)
  {
    const std::array solvers = {&functional.state_solver(), &functional.adjoint_solver()};
    for (std::size_t k = 0; k < solvers.size(); ++k)
    {
      counts[k].assign(functional.time_grid().n_steps(), 0);
      solves[k] = [solver = solvers[k]] { return solver->statistics().solves; };
      solvers[k]->after_iteration = [&count = counts[k]](const IterationReport &report)
      { count[report.step] += report.iteration > 0 ? 1 : 0; };
    }
  }

  /// Takes the counts of its solves so far.
  void read(const AllAtOnce<DistributedVector> &method)
  {
    for (const auto &[k, direction] : {std::pair{0, Direction::forward}, {1, Direction::backward}})
    {
      counts[k] = method.step_iterations(direction);
      solves[k] = [count = method.statistics(direction).solves] { return count; };
    }
  }

  /// The same for an unknown that is constant in time.
  void read(const SolvedModel<DistributedVector> &model)
  {
    using Work = SolvedModel<DistributedVector>::Work;
    counts = {model.step_iterations(Direction::forward),
              model.step_iterations(Direction::backward)};
    for (const auto &[k, work] : {std::pair{0, Work::state}, {1, Work::adjoint}})
      solves[k] = [count = model.statistics(work).solves] { return count; };
  }

  /// Collective over time: the mean over all solves, for each step.
  std::vector<double> means(const std::size_t k, MPI_Comm time) const
  {
    std::vector<double> result = counts[k];
    MPI_Allreduce(MPI_IN_PLACE, result.data(), static_cast<int>(result.size()), MPI_DOUBLE, MPI_SUM,
                  time);
    for (double &count : result)
      count /= std::max(1., static_cast<double>(solves[k]()));
    return result;
  }

  std::array<std::function<std::uint64_t()>, 2> solves;
  std::array<std::vector<double>, 2> counts;
};
} // namespace pintoc::internal
