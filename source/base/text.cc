#include <pintoc/internal/base/text.h>

#include <algorithm>
#include <array>
#include <cctype>
#include <charconv>
#include <cmath>
#include <numeric>

namespace pintoc::internal
{
namespace
{
std::size_t edit_distance(const std::string &a, const std::string &b)
{
  std::vector<std::size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char letter : a)
  {
    std::size_t diagonal = row[0]++;
    for (std::size_t j = 1; j <= b.size(); ++j)
    {
      const std::size_t replaced = diagonal + (letter == b[j - 1] ? 0 : 1);
      diagonal = row[j];
      row[j] = std::min({replaced, row[j] + 1, row[j - 1] + 1});
    }
  }
  return row.back();
}
} // namespace

std::string exact_text(const double value)
{
  std::array<char, 32> buffer{};
  return {buffer.data(), std::to_chars(buffer.begin(), buffer.end(), value).ptr};
}

std::string trimmed(const std::string &text)
{
  constexpr const char *blanks = " \t\r\n\f\v";
  const std::size_t first = text.find_first_not_of(blanks);
  return first == std::string::npos ? ""
                                    : text.substr(first, text.find_last_not_of(blanks) - first + 1);
}

std::string folded(const std::string &text)
{
  std::string result;
  for (const unsigned char letter : trimmed(text))
    if (std::isspace(letter) == 0)
      result += static_cast<char>(std::tolower(letter));
    else if (result.back() != ' ')
      result += ' ';
  return result;
}

std::vector<std::string> split(const std::string &text, const char separator)
{
  std::vector<std::string> pieces;
  if (trimmed(text).empty())
    return pieces;
  for (std::size_t start = 0; start <= text.size();)
  {
    const std::size_t end = std::min(text.find(separator, start), text.size());
    pieces.push_back(trimmed(text.substr(start, end - start)));
    start = end + 1;
  }
  return pieces;
}

std::string joined(const std::vector<std::string> &pieces, const std::string &separator)
{
  std::string result;
  for (std::size_t i = 0; i < pieces.size(); ++i)
    result += (i == 0 ? "" : separator) + pieces[i];
  return result;
}

std::optional<double> parse_number(const std::string &text)
{
  const std::string plain = with_c_exponents(trimmed(text));
  const bool plus = plain.size() > 1 && plain[0] == '+' && plain[1] != '-';
  const char *end = plain.data() + plain.size();
  double value = 0;
  const auto [stop, error] = std::from_chars(plain.data() + (plus ? 1 : 0), end, value);
  return stop == end && error == std::errc() && std::isfinite(value) ? std::optional(value)
                                                                     : std::nullopt;
}

std::string with_c_exponents(const std::string &text)
{
  const auto at = [&](const std::size_t i) -> unsigned char
  { return i < text.size() ? text[i] : ' '; };
  std::string result = text;
  bool in_name = false;
  for (std::size_t i = 0; i < text.size(); ++i)
  {
    const bool after_number = i > 0 && (std::isdigit(at(i - 1)) != 0 || at(i - 1) == '.');
    const std::size_t digit = i + (at(i + 1) == '-' || at(i + 1) == '+' ? 2 : 1);
    if (!in_name && after_number && std::tolower(at(i)) == 'd' && std::isdigit(at(digit)) != 0)
      result[i] = 'e';
    else if (std::isdigit(at(i)) == 0)
      in_name = std::isalpha(at(i)) != 0 || at(i) == '_';
  }
  return result;
}

std::string suggestion(const std::string &typed, const std::vector<std::string> &names)
{
  const std::string wanted = folded(typed).substr(0, 100);
  std::size_t best = 2 + wanted.size() / 4;
  std::string result;
  for (const std::string &name : names)
  {
    const std::string known = folded(name);
    // The lengths bound the distance from below, at a far lower cost.
    if (known.size() >= wanted.size() + best || wanted.size() >= known.size() + best)
      continue;
    if (const std::size_t distance = edit_distance(wanted, known); distance < best)
    {
      best = distance;
      result = " Did you mean '" + name + "'?";
    }
  }
  return result;
}
} // namespace pintoc::internal
