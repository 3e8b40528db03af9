#include "fem/gmsh_scanner.h"

#include <pintoc/internal/base/text.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <cstring>
#include <limits>

namespace pintoc::internal
{
namespace
{
constexpr std::size_t max_quoted_letters = 60;

bool is_gmsh_blank(const char letter)
{
  return letter == ' ' || (letter >= '\t' && letter <= '\r');
}

/// A piece of the file, fit for a message of one line.
std::string printable(const std::string_view piece)
{
  std::string result(piece.substr(0, max_quoted_letters));
  std::replace_if(
    result.begin(), result.end(), [](const char letter) { return letter < ' ' || letter > '~'; },
    '?');
  return result;
}

template <typename Number>
bool spells(std::string_view word, Number &number)
{
  if (word.size() > 1 && word[0] == '+' && word[1] != '-')
    word.remove_prefix(1);
  const auto [stop, error] = std::from_chars(word.data(), word.data() + word.size(), number);
  return error == std::errc() && stop == word.data() + word.size();
}
} // namespace

std::string GmshScanner::open_section()
{
  // Gmsh ignores whatever stands between sections.
  for (skip_blanks(true); next < content.size(); skip_blanks(true))
    if (const std::string line = rest_of_line(); line.size() > 1 && line[0] == '$')
      return section = line.substr(1, line.find_first_of(" \t") - 1);
  return "";
}

void GmshScanner::close_section()
{
  if (const std::string_view found = word(); found != "$End" + section)
    throw damage(text("$End", section, " was expected, not '", printable(found), "'"));
}

std::optional<std::string_view> GmshScanner::skip_section()
{
  const std::string end = "$End" + section;
  const std::size_t first = next;
  for (skip_blanks(true); next < content.size(); skip_blanks(true))
  {
    const std::size_t length = next - first;
    if (const std::string line = rest_of_line(); line.substr(0, line.find_first_of(" \t")) == end)
      return content.substr(first, length);
  }
  return std::nullopt;
}

void GmshScanner::start_binary(const unsigned int bytes_of_size)
{
  binary = true;
  size_bytes = bytes_of_size;
  big_endian = next < content.size() && content[next] == 0;
  if (integer() != 1)
    throw damage("the header announces binary data, but none follow");
}

void GmshScanner::begin_record()
{
  if (binary)
    return;
  skip_blanks(true);
  in_record = true;
}

void GmshScanner::end_record()
{
  if (binary)
    return;
  in_record = false;
  skip_blanks(false);
  if (next < content.size() && content[next] != '\n')
    throw damage("the line has too many entries");
}

int GmshScanner::integer()
{
  const std::int64_t value = binary ? static_cast<std::int32_t>(binary_bits(4)) : text_integer();
  // The least int is left out, since it has no absolute value.
  if (value > std::numeric_limits<int>::max() || value < -std::numeric_limits<int>::max())
    throw damage(text("the number ", value, " is too large"));
  return static_cast<int>(value);
}

std::int64_t GmshScanner::size()
{
  return binary ? static_cast<std::int64_t>(binary_bits(size_bytes)) : text_integer();
}

double GmshScanner::real()
{
  double value = 0;
  if (binary)
  {
    const std::uint64_t bits = binary_bits(sizeof(value));
    std::memcpy(&value, &bits, sizeof(value));
  }
  else if (const std::string_view found = word();
           !spells(found, value) && !spells(with_c_exponents(std::string(found)), value))
    throw damage(text("a number was expected, not '", printable(found), "'"));
  if (!std::isfinite(value))
    throw damage("a coordinate is not finite");
  return value;
}

void GmshScanner::skip_reals(const unsigned int count)
{
  for (unsigned int i = 0; i < count; ++i)
    if (binary)
      binary_bits(sizeof(double));
    else
      word();
}

std::string_view GmshScanner::word()
{
  skip_blanks(!in_record);
  const std::size_t first = next;
  while (next < content.size() && !is_gmsh_blank(content[next]))
    ++next;
  if (next == first)
    throw damage(next == content.size() ? "the file is cut short" : "the line has too few entries");
  return content.substr(first, next - first);
}

std::int64_t GmshScanner::text_integer()
{
  std::int64_t value = 0;
  if (const std::string_view found = word(); !spells(found, value))
    throw damage(found[0] == '$'
                   ? "the section has fewer entries than it announces"
                   : text("a whole number was expected, not '", printable(found), "'"));
  return value;
}

std::string GmshScanner::rest_of_line()
{
  const std::size_t first = next, end = std::min(content.find('\n', next), content.size());
  next = std::min(end + 1, content.size());
  return trimmed(std::string(content.substr(first, end - first)));
}

std::size_t GmshScanner::plausible(const std::int64_t count) const
{
  if (count < 0 || static_cast<std::size_t>(count) > content.size() - next)
    throw damage(text("it announces ", count, " entries, which the rest of the file cannot hold"));
  return static_cast<std::size_t>(count);
}

GmshError GmshScanner::damage(const std::string &cause) const
{
  const std::string_view before = content.substr(0, next);
  const std::string place = binary
                              ? text("byte ", next)
                              : text("line ", 1 + std::count(before.begin(), before.end(), '\n'));
  return GmshError(text(place, ", in $", printable(section), ": ", cause, "."));
}

void GmshScanner::skip_blanks(const bool across_lines)
{
  while (next < content.size() && is_gmsh_blank(content[next]) &&
         (across_lines || content[next] != '\n'))
    ++next;
}

std::uint64_t GmshScanner::binary_bits(const unsigned int n_bytes)
{
  if (content.size() - next < n_bytes)
    throw damage("the file is cut short");
  std::uint64_t bits = 0;
  for (unsigned int i = 0; i < n_bytes; ++i)
    bits =
      bits << 8 | static_cast<unsigned char>(content[next + (big_endian ? i : n_bytes - 1 - i)]);
  next += n_bytes;
  return bits;
}
} // namespace pintoc::internal
