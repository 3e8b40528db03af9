#include "driver/problem_settings.h"

#include "driver/refusals.h"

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
  prm.add_parameter("Source", source, "s, as an expression in space and time.");
  reaction.add_parameters(prm);
}

void ProblemSettings::check() const
{
  require(dimension.has_value(), "Problem/Dimension");
  require(end_time.has_value(), "Problem/End time");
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
                 {"frozen free evolution", TargetModel::frozen_free_evolution}},
                "y_d is the expression Target, or the uncontrolled solution, held still from "
                "Freeze time on.");
  prm.add_parameter("Target", target, "y_d, as an expression in space and time.");
  add_number(prm, "Freeze time", freeze_time, nonnegative_number(),
             "When the frozen free evolution stops.");
  add_number(prm, "Terminal weight", terminal_weight, nonnegative_number(), "sigma.");
  prm.add_parameter("Terminal target", terminal_target,
                    "y_T, as an expression. Empty: y_d at the end time.");
}

void ObjectiveSettings::check(const double end_time) const
{
  require(control_cost.has_value(), "Objective/Control cost");
  refuse_unused(frozen() && target != "0", "Objective/Target", "Objective/Target model",
                "is frozen free evolution");
  refuse_unused(!frozen() && freeze_time, "Objective/Freeze time", "Objective/Target model",
                "is not frozen free evolution");
  refuse_unused(terminal_weight == 0 && !terminal_target.empty() && terminal_target != "0",
                "Objective/Terminal target", "Objective/Terminal weight", "is 0");
  require(!frozen() || freeze_time, "Objective/Freeze time");
  AssertThrow(freeze_time.value_or(0) <= end_time,
              ExcInput("Objective/Freeze time: it lies after Problem/End time."));
}

void ControlSettings::add_parameters(dealii::ParameterHandler &prm)
{
  const Subsection section(prm, "Control");
  add_fixed_selection(prm, "Type", {"distributed"}, "The control acts everywhere in the domain.");
  prm.add_parameter("Initial guess", initial_guess, "An expression in space and time.");
  prm.add_parameter("Exact", exact,
                    "A known control, as an expression, against which the error is reported. A "
                    "frozen free evolution brings its own.");
  add_number(prm, "Initial fraction of exact", initial_fraction, dealii::Patterns::Double(),
             "This multiple of the exact control is added to the initial guess.");
}

void ControlSettings::check(const ObjectiveSettings &objective) const
{
  refuse_unused(initial_fraction != 0 && !has_exact() && !objective.frozen(),
                "Control/Initial fraction of exact", "Control/Exact", "is not set");
}
} // namespace pintoc::internal
