#include "driver/estimates/control_response.h"

#include <pintoc/internal/control/completed_space.h>

#include <cmath>

namespace pintoc::internal
{
ControlResponse::ControlResponse(const Case &problem, const SampledProblem &sampled)
  : actuator(sampled.actuator),
    controls(completed(actuator.control_space(), sampled.space.hierarchy().equations.back())),
    u(make_vector(controls.reinit_vector)), scratch(u), objective(problem.settings.objective),
    sampled(sampled)
{
  const ControlSettings &control = problem.settings.control;
  const Vocabulary vocabulary = problem.settings.problem.vocabulary();
  if (is_given(control.lower_bound))
    lower_bound = control.fields("Control/Lower bound", control.lower_bound, vocabulary);
  if (is_given(control.upper_bound))
    upper_bound = control.fields("Control/Upper bound", control.upper_bound, vocabulary);
}

void ControlResponse::respond(const TimePoint &point, const DistributedVector &p)
{
  controls.adjoint_action(point, p, u);
  for (double &entry : u)
    entry = std::abs(entry) <= objective.sparsity_cost
              ? 0
              : (entry - std::copysign(objective.sparsity_cost, entry)) / *objective.control_cost;

  const auto keep_to = [&](const std::vector<ScalarField> &bound, const auto &choose)
  {
    if (bound.empty())
      return;
    actuator.interpolate(bound, point.time, scratch);
    std::transform(u.begin(), u.end(), scratch.begin(), u.begin(), choose);
  };
  keep_to(lower_bound, [](const double entry, const double low) { return std::max(entry, low); });
  keep_to(upper_bound, [](const double entry, const double high) { return std::min(entry, high); });
}

double ControlResponse::cost(const TimePoint &point)
{
  std::transform(u.begin(), u.end(), scratch.begin(),
                 [&](const double entry) {
                   return *objective.control_cost * entry / 2 +
                          std::copysign(objective.sparsity_cost, entry);
                 });
  return controls.inner_product(u, scratch) + sampled.further_control_cost(point, u);
}
} // namespace pintoc::internal
