#include "driver/estimates/refined_control.h"

#include <pintoc/internal/base/vector_operations.h>

namespace pintoc::internal
{
RefinedControl::RefinedControl(const Case &problem, const Refinement &refinement,
                               const SampledProblem &on_coarse, const SampledProblem &on_fine)
  : problem(problem), refinement(refinement), coarse(problem, on_coarse), fine(problem, on_fine),
    field(on_coarse.vector()), fine_field(on_fine.vector())
{
}

double RefinedControl::transfer(const TimePoint &point, const DistributedVector &p,
                                const DistributedVector &fine_p, DistributedVector &load,
                                DistributedVector &fine_load)
{
  const DistributedVector &u = problem.control[point];
  const bool has_amplitudes = problem.settings.control.kind->n_amplitudes() > 0;

  // A control with an edge or a kink interpolates badly. But an optimal one follows from the
  // adjoint, which is smooth.
  bool follows_adjoint = false;
  if (coarse.controls.pointwise && !has_amplitudes && *problem.settings.objective.control_cost > 0)
  {
    coarse.respond(point, p);
    assign(coarse.scratch, 1, coarse.u, -1, u);
    follows_adjoint = coarse.controls.inner_product(coarse.scratch, coarse.scratch) <=
                      1e-2 * coarse.controls.inner_product(u, u);
  }

  if (!follows_adjoint)
    assign(coarse.u, u);
  if (follows_adjoint)
    fine.respond(point, fine_p);
  else if (has_amplitudes)
    assign(fine.u, u);
  else
  {
    coarse.actuator.as_field(u, field);
    refinement.prolongate(field, fine_field);
    fine.actuator.from_field(fine_field, fine.u);
  }
  coarse.controls.action(point, coarse.u, load);
  fine.controls.action(point, fine.u, fine_load);
  return fine.cost(point) - coarse.cost(point);
}
} // namespace pintoc::internal
