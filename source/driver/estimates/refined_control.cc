#include "driver/estimates/refined_control.h"

#include <pintoc/internal/base/vector_operations.h>
#include <pintoc/internal/control/completed_space.h>

#include <cmath>

namespace pintoc::internal
{
RefinedControl::Side::Side(const SampledProblem &sampled)
  : sampled(sampled), actuator(sampled.actuator)
{
  const Equation<DistributedVector> equation = sampled.space.hierarchy().equations.back();
  controls = completed(actuator.control_space(), equation);
  u = scratch = make_vector(controls.reinit_vector);
  field = make_vector(equation.reinit_vector);
}

RefinedControl::RefinedControl(const Case &problem, const Refinement &refinement,
                               const SampledProblem &on_coarse, const SampledProblem &on_fine)
  : problem(problem), refinement(refinement), coarse(on_coarse), fine(on_fine)
{
  const ControlSettings &control = problem.settings.control;
  const Vocabulary vocabulary = problem.settings.problem.vocabulary();
  if (is_given(control.lower_bound))
    lower_bound = parse_fields("Control/Lower bound", control.lower_bound, vocabulary);
  if (is_given(control.upper_bound))
    upper_bound = parse_fields("Control/Upper bound", control.upper_bound, vocabulary);
}

void RefinedControl::respond(Side &side, const TimePoint &point, const DistributedVector &p) const
{
  const ObjectiveSettings &objective = problem.settings.objective;
  side.controls.adjoint_action(point, p, side.u);
  for (double &u : side.u)
    u = std::copysign(std::max(0., std::abs(u) - objective.sparsity_cost), u) /
        *objective.control_cost;

  const auto keep_to = [&](const std::vector<ScalarField> &bound, const auto &choose)
  {
    if (bound.empty())
      return;
    side.actuator.interpolate(bound, point.time, side.scratch);
    std::transform(side.u.begin(), side.u.end(), side.scratch.begin(), side.u.begin(), choose);
  };
  keep_to(lower_bound, [](const double u, const double low) { return std::max(u, low); });
  keep_to(upper_bound, [](const double u, const double high) { return std::min(u, high); });
}

double RefinedControl::cost(Side &side, const TimePoint &point) const
{
  const ObjectiveSettings &objective = problem.settings.objective;
  std::transform(
    side.u.begin(), side.u.end(), side.scratch.begin(),
    [&](const double u)
    { return *objective.control_cost * u / 2 + std::copysign(objective.sparsity_cost, u); });
  return side.controls.inner_product(side.u, side.scratch) +
         side.sampled.further_control_cost(point, side.u);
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
    respond(coarse, point, p);
    assign(coarse.scratch, 1, coarse.u, -1, u);
    follows_adjoint = coarse.controls.inner_product(coarse.scratch, coarse.scratch) <=
                      1e-2 * coarse.controls.inner_product(u, u);
  }

  if (!follows_adjoint)
    assign(coarse.u, u);
  if (follows_adjoint)
    respond(fine, point, fine_p);
  else if (has_amplitudes)
    assign(fine.u, u);
  else
  {
    coarse.actuator.as_field(u, coarse.field);
    refinement.prolongate(coarse.field, fine.field);
    fine.actuator.from_field(fine.field, fine.u);
  }
  coarse.controls.action(point, coarse.u, load);
  fine.controls.action(point, fine.u, fine_load);
  return cost(fine, point) - cost(coarse, point);
}
} // namespace pintoc::internal
