#include "driver/estimates/finer_solves.h"

#include <pintoc/internal/base/vector_operations.h>

#include "driver/estimates/assessment.h"
#include "driver/memory.h"
#include "driver/steps/between_grids.h"
#include "driver/steps/placement.h"
#include "space/refinement.h"

namespace pintoc::internal
{
namespace
{
/// The change of all terms but a penalty for bounds on the state, and the sparsity cost.
double change_in(Case &finer, const Case &problem, const double value)
{
  finer.resumed = true;
  finer.prepare(problem.functional_settings);
  return finer.functional->value(finer.control) -
         (value - objective_parts(problem, value).sparsity);
}
} // namespace

double change_on_halved_steps(const Case &problem, const double value)
{
  const TimeGrid &time = problem.grid.time;
  CaseSettings longer = problem.settings;
  longer.steps = 3 * time.n_steps();
  longer.optimizer.max_iterations = 0;
  refuse_unless_it_fits(expected_memory(longer, time.communicator()), time.communicator().all(),
                        "That is with the halved steps of the estimate.");
  Case halved(problem.settings, time.communicator(), halved_steps(time), &problem);
  carry_control_over(problem, halved);
  return change_in(halved, problem, value);
}

double change_on_richer_space(const Case &problem, const double value)
{
  const std::shared_ptr<Refinement> refinement = problem.space->refined();
  Case richer(problem.settings, problem.grid.time.communicator(), problem.grid.time.breakpoints(),
              nullptr, refinement->take_space_with_solvers());
  DistributedVector field = problem.grid.vector(), richer_field = richer.grid.vector();
  for (const TimePoint &point : problem.functional->time_points())
    if (problem.settings.control.kind->n_amplitudes() > 0)
      assign(richer.control[point], problem.control[point]);
    else
    {
      problem.actuator->as_field(problem.control[point], field);
      refinement->prolongate(field, richer_field);
      richer.actuator->from_field(richer_field, richer.control[point]);
    }
  return change_in(richer, problem, value);
}
} // namespace pintoc::internal
