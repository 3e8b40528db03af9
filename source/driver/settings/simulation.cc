#include "driver/settings/simulation.h"

namespace pintoc::internal
{
void check_simulation(const CaseSettings &settings, const ParameterInput &input)
{
  if (!settings.control.is_absent())
    return;
  const std::map<std::string, std::string> &defaults = input.default_values();
  for (const auto &[name, value] : input.values())
  {
    const auto starts_with_one_of = [&name = name](const std::initializer_list<const char *> starts)
    {
      return std::any_of(starts.begin(), starts.end(),
                         [&](const char *start) { return name.rfind(start, 0) == 0; });
    };
    const bool is_read =
      !starts_with_one_of({"Control/", "Optimizer/", "Objective/", "Time/Warm"}) ||
      starts_with_one_of({"Control/Type", "Objective/Control cost", "Objective/T",
                          "Objective/Freeze time", "Objective/Region", "Objective/Components"});
    const std::string &usual = defaults.at(name);
    refuse_unused(!is_read && value != usual &&
                    !(parse_number(value) && parse_number(value) == parse_number(usual)),
                  name, "Control/Type", "is none");
  }
  const std::vector<std::string> &fields = settings.output.fields;
  AssertThrow(
    fields == OutputSettings().fields ||
      std::all_of(fields.begin(), fields.end(),
                  [](const std::string &field) { return field == "state" || field == "target"; }),
    ExcUnused("Output/Fields", "Control/Type", "is none, which has only the state and a target"));
}
} // namespace pintoc::internal
