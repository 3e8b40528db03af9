#pragma once

#include "driver/settings/case_settings.h"
#include "driver/settings/parameter_input.h"

namespace pintoc::internal
{
/// Throws ExcUnused for a parameter that was changed, although the Control/Type does not read it.
void refuse_unread_parameters(const CaseSettings &settings, const ParameterInput &input);
} // namespace pintoc::internal
