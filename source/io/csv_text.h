#pragma once

#include <string>

namespace pintoc::internal
{
/**
 * A quoted cell that a spreadsheet shows as text. What it would take for a formula, a number, a
 * date or a truth value gets an apostrophe before it.
 */
std::string csv_text(const std::string &words);
} // namespace pintoc::internal
