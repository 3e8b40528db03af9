#pragma once

#include "driver/settings/case_settings.h"
#include "driver/settings/parameter_input.h"

namespace pintoc::internal
{
/// With Control/Type = none, throws ExcUnused for a parameter that only an optimization reads.
void check_simulation(const CaseSettings &settings, const ParameterInput &input);
} // namespace pintoc::internal
