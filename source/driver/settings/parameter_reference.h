#pragma once

#include <string>

namespace pintoc::internal
{
/// All parameters with their defaults and meanings, as a parameter file.
std::string parameter_listing();

/// The same in Markdown, with the choices: doc/parameters.md.
std::string parameter_reference();
} // namespace pintoc::internal
