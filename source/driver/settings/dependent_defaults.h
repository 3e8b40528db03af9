#pragma once

#include "driver/settings/case_settings.h"
#include "driver/settings/parameter_input.h"

namespace pintoc::internal
{
/// Sets the defaults that follow from other parameters, in @p input and so in its @p settings.
void assume_dependent_defaults(const CaseSettings &settings, ParameterInput &input);
} // namespace pintoc::internal
