#include "driver/settings/problem_settings.h"

#include "base/refusals.h"
#include "space/components.h"

namespace pintoc::internal
{
void ProblemSettings::add_parameters(dealii::ParameterHandler &prm)
{
  const Subsection section(prm, "Problem");
  add_number(prm, "Dimension", dimension, dealii::Patterns::Integer(1, 3), "Required: 1, 2 or 3.");
  add_number(prm, "End time", end_time, positive_number(), "Required: time runs from 0 to this.");
  prm.add_parameter("Constants", constants, "Names for use in expressions, as in a=1, b=2*pi.");
  prm.add_parameter("Components", components,
                    "For a system: names, as in v, w, which stand for the state in expressions. "
                    "Coefficients, data, "
                    "targets and reactions then take one entry for all, or one for each with "
                    "semicolons between them.");
  prm.add_parameter(
    "Capacity", capacity,
    "c in c (y_t + v . grad y) - div(kappa grad y) + f(y) = s + u. On finite elements it may use "
    "space, t, material and state. The spectral backend needs a constant.");
  prm.add_parameter("Diffusivity", diffusivity, "kappa, in the same way.");
  prm.add_parameter(
    "Velocity", velocity,
    "v, with semicolons between the directions. It may use space and t, and on finite elements "
    "material and state. A system may list one for each component in turn. Empty: none.");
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

  const Vocabulary words = vocabulary();
  constexpr std::size_t max_components = 64;
  AssertThrow(words.components.size() <= max_components,
              ExcInput(text("Problem/Components: there may be at most ", max_components, ".")));
  for (const std::string &name : words.components)
  {
    check_new_name("Problem/Components", name);
    AssertThrow(
      words.constants.count(name) == 0 && name != "pi" && name != "material" &&
        std::count(words.components.begin(), words.components.end(), name) == 1,
      ExcInput(text("Problem/Components: '", name,
                    "' is also the name of a constant, a variable or another component.")));
  }
}

ProblemSettings::Equations ProblemSettings::equations() const
{
  const Vocabulary words = vocabulary();
  const std::size_t n = words.n_components();
  Equations result{std::vector<Component>(n), n == 1 ? reaction->make(words) : Reaction()};
  const std::vector<Coefficient> reactions = reaction->coefficients(words);
  const std::vector<std::string> directions =
    is_given(velocity) ? list_items(velocity) : std::vector<std::string>();
  AssertThrow(
    directions.empty() || directions.size() == *dimension || directions.size() == n * *dimension,
    ExcInput(text("Problem/Velocity: it has ", directions.size(), " entries, but the dimension is ",
                  *dimension, ". Semicolons separate them.")));
  for (unsigned int k = 0; k < n; ++k)
  {
    const auto coefficient = [&](const std::string &name, const std::string &list)
    {
      return Expression(name, by_component(name, list_items(list), words)[k], words, true, k)
        .as_coefficient();
    };
    Component &component = result.components[k];
    component.name = words.components.empty() ? "" : words.components[k];
    component.capacity = coefficient("Problem/Capacity", capacity);
    component.diffusivity = coefficient("Problem/Diffusivity", diffusivity);
    for (unsigned int d = 0; d < *dimension && !directions.empty(); ++d)
      component.velocity.push_back(
        coefficient("Problem/Velocity", directions[(k * *dimension + d) % directions.size()]));
    if (!reactions.empty())
      component.reaction = reactions[k];
  }
  result.components = checked_components(result.components, *dimension);
  return result;
}

ScalarField ProblemSettings::initial_field() const
{
  return initial_state_file.is_set()
           ? initial_state_file.fields[0]
           : parse_field("Problem/Initial state", initial_state, vocabulary());
}

Vocabulary ProblemSettings::vocabulary() const
{
  return {*dimension, parse_constants("Problem/Constants", constants), split(components, ','),
          groups};
}

void ObjectiveSettings::add_parameters(dealii::ParameterHandler &prm)
{
  const Subsection section(prm, "Objective");
  add_number(prm, "Control cost", control_cost, nonnegative_number(),
             "lambda in J = w/2 int |y - y_d|^2 dt + sigma/2 |y(T) - y_T|^2 + lambda/2 int |u|^2 "
             "dt. An unknown that is constant in time has no integral over time. It is required, "
             "except for Control/Type = none or parameters, with a Smoothness cost, and where "
             "Regularization chooses it.");
  add_number(prm, "Smoothness cost", smoothness_cost, nonnegative_number(),
             "alpha in a further term alpha/2 |grad u|^2, for a control that is a function on the "
             "domain.");
  add_selection(prm, "Regularization", regularization,
                {{"automatic", Regularization::automatic},
                 {"given", Regularization::given},
                 {"discrepancy", Regularization::discrepancy}},
                "discrepancy scales Control cost and Smoothness cost together, until the Sensor "
                "file is missed by as much as its sigmas explain. automatic does so if neither "
                "cost is set.");
  add_number(prm, "Tracking weight", tracking_weight, nonnegative_number(),
             "w. With a Sensor file, its default is 0.");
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
  prm.add_parameter("Components", components,
                    "Those of a system whose misfits are measured. Empty: all.");
  add_number(prm, "Sparsity cost", sparsity_cost, nonnegative_number(),
             "beta in a further term beta int |u|_1 dt, which makes the control 0 where it is of "
             "little use.");
  prm.add_parameter(
    "State lower bound", state_lower_bound,
    "A number or an expression in space and time, which the state must not pass at "
    "any point or node. Empty: none. In a list for a system, an entry may be none.");
  prm.add_parameter("State upper bound", state_upper_bound, "The same from above.");
  sensors.add_parameters(prm);
  PluginParameters parameters(prm);
  for (const auto &[name, entry] : Registry<ObjectiveTerm>::entries())
    (terms[name] = entry.make())->add_parameters(parameters);
}

bool ObjectiveSettings::is_stated() const
{
  const ObjectiveSettings plain;
  return control_cost || sensors.is_set() || target != plain.target ||
         target_model != plain.target_model || !tracks_everywhere() || terminal_weight != 0 ||
         (tracking_weight != plain.tracking_weight && tracking_weight != 0);
}

void ObjectiveSettings::check(const double end_time) const
{
  sensors.check();
  refuse_unused(regularization == Regularization::discrepancy && !sensors.is_set(),
                "Objective/Regularization", "Objective/Sensor file", "is not set");
  refuse_unused(!has_target() && !sensors.is_set() && !components.empty(), "Objective/Components",
                "Objective/Tracking weight", "and Terminal weight are 0");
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
  refuse_unused(!has_target() && !region.empty(), "Objective/Region", "Objective/Tracking weight",
                "and Terminal weight are 0");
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
