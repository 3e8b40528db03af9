#pragma once

#include <string>

namespace pintoc::internal
{
/**
 * The library's messages name C++ members, such as PfasstSettings::tolerance. This returns
 * @p message with the parameters that set them, such as Time/Tolerance, in their place.
 */
std::string with_parameter_names(std::string message);
} // namespace pintoc::internal
