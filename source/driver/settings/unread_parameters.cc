#include "driver/settings/unread_parameters.h"

namespace pintoc::internal
{
void refuse_unread_parameters(const CaseSettings &settings, const ParameterInput &input)
{
  const auto &kind = settings.control.kind;
  for (const auto &entry : input.default_values())
    refuse_unused(input.is_changed(entry.first) && !kind->reads(entry.first), entry.first,
                  "Control/Type", "is " + kind.name());

  const std::vector<std::string> &fields = settings.output.fields;
  const auto is_state_or_target = [](const std::string &field)
  { return field == "state" || field == "target"; };
  refuse_unused(!kind->is_a_field() && fields != OutputSettings().fields &&
                  !std::all_of(fields.begin(), fields.end(), is_state_or_target),
                "Output/Fields", "Control/Type",
                "is " + kind.name() + ", which has only the state and a target");
}
} // namespace pintoc::internal
