#pragma once

#include <optional>
#include <sstream>
#include <string>
#include <vector>

namespace pintoc::internal
{
/// The arguments, printed one after the other.
template <typename... Parts>
std::string text(const Parts &...parts)
{
  std::ostringstream out;
  (out << ... << parts);
  return out.str();
}

/// The shortest decimal form that reads back as the same number.
std::string exact_text(double value);

std::string trimmed(const std::string &text);

/// Lower case, trimmed, with single spaces: the form in which names are compared.
std::string folded(const std::string &text);

/// Trimmed pieces, empty ones included. A blank text has none.
std::vector<std::string> split(const std::string &text, char separator);

std::string joined(const std::vector<std::string> &pieces, const std::string &separator);

/// The finite number that all of @p text spells, with a decimal point.
std::optional<double> parse_number(const std::string &text);

/// Rewrites Fortran's exponents in numbers: 1d-3 becomes 1e-3.
std::string with_c_exponents(const std::string &text);

/// " Did you mean '...'?" if one of @p names is close to @p typed; otherwise empty.
std::string suggestion(const std::string &typed, const std::vector<std::string> &names);
} // namespace pintoc::internal
