#pragma once

#include <pintoc/control/reduced_functional.h>
#include <pintoc/space/discretization.h>

#include <array>

namespace pintoc::internal
{
/// The PFASST iterations of this rank's steps: the state's, and then the adjoint's.
struct StepIterations
{
  /// Counts from 0, through the hooks of both solvers.
  void watch(ReducedFunctional<DistributedVector> &functional)
  {
    solvers = {&functional.state_solver(), &functional.adjoint_solver()};
    for (std::size_t k = 0; k < solvers.size(); ++k)
    {
      counts[k].assign(functional.time_grid().n_steps(), 0);
      solvers[k]->after_iteration = [&count = counts[k]](const IterationReport &report)
      { count[report.step] += report.iteration > 0 ? 1 : 0; };
    }
  }

  /// Collective over time: the mean over all solves, for each step.
  std::vector<double> means(const std::size_t k, MPI_Comm time) const
  {
    std::vector<double> result = counts[k];
    MPI_Allreduce(MPI_IN_PLACE, result.data(), static_cast<int>(result.size()), MPI_DOUBLE, MPI_SUM,
                  time);
    for (double &count : result)
      count /= std::max(1., static_cast<double>(solvers[k]->statistics().solves));
    return result;
  }

  std::array<Pfasst<DistributedVector> *, 2> solvers{};
  std::array<std::vector<double>, 2> counts;
};
} // namespace pintoc::internal
