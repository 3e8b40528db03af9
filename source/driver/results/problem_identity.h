#pragma once

#include "driver/settings/case_settings.h"
#include "driver/settings/parameter_input.h"

namespace pintoc::internal
{
/// The parameters that a resumed run must share with its checkpoint. Files count by their contents.
struct ProblemIdentity
{
  ProblemIdentity(const ParameterInput &input, const CaseSettings &settings);

  /// The first parameter that differs, in words; empty if none does.
  std::string difference_from(const std::map<std::string, std::string> &stored) const;

  std::map<std::string, std::string> values;

private:
  /// A parameter that a checkpoint lacks is younger than it, and must have its default.
  std::map<std::string, std::string> defaults;
};
} // namespace pintoc::internal
