#include "driver/settings/problem_settings.h"

#include "base/refusals.h"

namespace pintoc::internal
{
void ProblemSettings::add_parameters(dealii::ParameterHandler &prm)
{
  const Subsection section(prm, "Problem");
  add_number(prm, "Dimension", dimension, dealii::Patterns::Integer(1, 3), "Required: 1, 2 or 3.");
  add_number(prm, "End time", end_time, positive_number(), "Required: time runs from 0 to this.");
  prm.add_parameter("Constants", constants, "Names for use in expressions, as in a=1, b=2*pi.");
  prm.add_parameter(
    "Diffusivity", diffusivity,
    "kappa in y_t - div(kappa grad y) + f(y) = s + u. An expression in space, which must "
    "be constant for the spectral backend.");
  prm.add_parameter("Initial state", initial_state, "y at t = 0, as an expression.");
  initial_state_file.add_parameters(prm);
  prm.add_parameter("Source", source, "s, as an expression in space and time.");
  const Subsection inner(prm, "Reaction");
  reaction.add_parameters(prm, "The reaction f(y), which stands on the left side of the equation.");
}

void ProblemSettings::check() const
{
  require(dimension.has_value(), "Problem/Dimension");
  require(end_time.has_value(), "Problem/End time");
  initial_state_file.check(initial_state != "0");
  reaction.check();
}

Vocabulary ProblemSettings::vocabulary() const
{
  return {*dimension, parse_constants("Problem/Constants", constants)};
}

void ObjectiveSettings::add_parameters(dealii::ParameterHandler &prm)
{
  const Subsection section(prm, "Objective");
  add_number(prm, "Control cost", control_cost, nonnegative_number(),
             "Required: lambda in J = w/2 int |y - y_d|^2 dt + sigma/2 |y(T) - y_T|^2 + lambda/2 "
             "int |u|^2 dt.");
  add_number(prm, "Tracking weight", tracking_weight, nonnegative_number(), "w.");
  add_selection(prm, "Target model", target_model,
                {{"expression", TargetModel::expression},
                 {"frozen free evolution", TargetModel::frozen_free_evolution},
                 {"file", TargetModel::file}},
                "y_d is the expression Target; the uncontrolled solution, held still from Freeze "
                "time on; or the Target file.");
  prm.add_parameter("Target", target, "y_d, as an expression in space and time.");
  target_file.add_parameters(prm);
  add_number(prm, "Freeze time", freeze_time, nonnegative_number(),
             "When the frozen free evolution stops.");
  add_number(prm, "Terminal weight", terminal_weight, nonnegative_number(), "sigma.");
  prm.add_parameter("Terminal target", terminal_target,
                    "y_T, as an expression. Empty: y_d at the end time.");
  prm.add_parameter(
    "Region", region,
    "A condition such as x > 0.5: both misfits are measured there only. Empty: everywhere.");
  add_number(prm, "Sparsity cost", sparsity_cost, nonnegative_number(),
             "beta in a further term beta int |u|_1 dt, which makes the control 0 where it is of "
             "little use.");
  prm.add_parameter("State lower bound", state_lower_bound,
                    "A number or an expression in space and time, which the state must not pass at "
                    "any point or node. Empty: none.");
  prm.add_parameter("State upper bound", state_upper_bound, "The same from above.");
  PluginParameters parameters(prm);
  for (const auto &[name, entry] : Registry<ObjectiveTerm>::entries())
    (terms[name] = entry.make())->add_parameters(parameters);
}

void ObjectiveSettings::check(const double end_time) const
{
  require(control_cost.has_value(), "Objective/Control cost");
  refuse_unused(target_model != TargetModel::expression && target != "0", "Objective/Target",
                "Objective/Target model", "is not expression");
  refuse_unused(target_model != TargetModel::file && target_file.is_set(), "Objective/Target file",
                "Objective/Target model", "is not file");
  require(target_model != TargetModel::file || target_file.is_set(), "Objective/Target file");
  target_file.check(false);
  refuse_unused(!frozen() && freeze_time, "Objective/Freeze time", "Objective/Target model",
                "is not frozen free evolution");
  refuse_unused(terminal_weight == 0 && !terminal_target.empty() && terminal_target != "0",
                "Objective/Terminal target", "Objective/Terminal weight", "is 0");
  refuse_unused(tracking_weight == 0 && terminal_weight == 0 && !region.empty(), "Objective/Region",
                "Objective/Tracking weight", "and Terminal weight are 0");
  const bool needs_target =
    tracking_weight != 0 || (terminal_weight != 0 && terminal_target.empty());
  refuse_unused(!needs_target && target != "0", "Objective/Target", "Objective/Tracking weight",
                "is 0");
  refuse_unused(!needs_target && target_model != TargetModel::expression, "Objective/Target model",
                "Objective/Tracking weight", "is 0");
  require(!frozen() || freeze_time, "Objective/Freeze time");
  AssertThrow(freeze_time.value_or(0) <= end_time,
              ExcInput("Objective/Freeze time: it lies after Problem/End time."));
  for (const auto &named : terms)
    named.second->check();
}
} // namespace pintoc::internal
