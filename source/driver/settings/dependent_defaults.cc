#include "driver/settings/dependent_defaults.h"

namespace pintoc::internal
{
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
  // Without an axis of time, updates take little memory, and a misfit has many stiff directions.
  if (settings.optimizer.method == DescentMethod::lbfgs && kind->is_constant_in_time() &&
      kind->is_a_field())
    input.assume("Optimizer/L-BFGS memory", "60");
}
} // namespace pintoc::internal
