#include "driver/settings/dependent_defaults.h"

namespace pintoc::internal
{
namespace
{
/// A misfit of sensors, or of an unknown without an axis of time, has few stiff directions. Bounds
/// beside a smoothness cost are slow with any other method.
bool suits_low_rank(const CaseSettings &settings)
{
  const ObjectiveSettings &objective = settings.objective;
  const auto &kind = settings.control.kind;
  const bool is_smooth = objective.smoothness_cost > 0;
  if (!kind->is_a_field() || !(is_smooth || objective.control_cost.value_or(1) > 0) ||
      settings.functional.preconditioner != Preconditioner::automatic)
    return false;
  return kind->is_constant_in_time() || objective.sensors.is_set() ||
         (is_smooth && settings.control.has_bounds());
}
} // namespace

void assume_dependent_defaults(const CaseSettings &settings, ParameterInput &input)
{
  const ObjectiveSettings &objective = settings.objective;
  const auto &kind = settings.control.kind;
  if (objective.sensors.is_set())
    input.assume("Objective/Tracking weight", "0");
  if ((kind->is_constant_in_time() && !kind->is_a_field()) || objective.smoothness_cost > 0)
    input.assume("Objective/Control cost", "0");

  // A penalty's curvature jumps from step to step, and L-BFGS would have to learn it anew.
  if (settings.penalizes_state_bounds() && !input.is_changed("Optimizer/L-BFGS memory"))
    input.assume("Optimizer/Method", "newton-cg");
  if (settings.optimizer.method == DescentMethod::newton_cg && !kind->enters_as_source())
    input.assume("Optimizer/Hessian", "gauss-newton");
  if (!settings.penalizes_state_bounds() && suits_low_rank(settings))
    input.assume("Optimizer/Method", "low rank");
  if (settings.optimizer.method == DescentMethod::low_rank)
    input.assume("Optimizer/L-BFGS memory",
                 kind->is_source_field() && !kind->is_constant_in_time() ? "30" : "100");
}
} // namespace pintoc::internal
