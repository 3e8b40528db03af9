#include "driver/estimates/misfit_correction.h"

#include <pintoc/internal/base/collective.h>

namespace pintoc::internal
{
MisfitCorrection::MisfitCorrection(const Case &problem)
  : control_cost(problem.control_convexity() * problem.typical_capacity * problem.typical_capacity)
{
  if (!problem.settings.control.acts_everywhere() || problem.settings.optimizer.max_iterations == 0)
    return;
  const Optimizer<Case::Control> &optimizer = problem.optimizer;
  free_part = 1;
  if (!problem.problem.control.pointwise)
    return;

  double n_held = 0, n_entries = 0;
  for (const TimePoint &point : problem.functional->time_points())
    for (unsigned int i = 0; i < problem.control[point].locally_owned_size(); ++i)
    {
      const double u = problem.control[point].local_element(i);
      const auto is_at = [&](const std::optional<Case::Control> &bound)
      { return bound && u == (*bound)[point].local_element(i); };
      if (is_at(optimizer.lower_bound) || is_at(optimizer.upper_bound) ||
          (u == 0 && optimizer.sparsity_cost > 0))
        ++n_held;
      ++n_entries;
    }
  MPI_Comm ranks = problem.grid.time.communicator().all();
  free_part -= sum_over(ranks, n_held) / sum_over(ranks, n_entries);
}

double MisfitCorrection::share_left(const double weight, const double effort) const
{
  const double cost = control_cost * effort;
  return weight > 0 ? 1 - free_part * weight / (cost + weight) : 1;
}
} // namespace pintoc::internal
