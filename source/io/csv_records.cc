#include "io/csv_records.h"

#include <pintoc/internal/base/text.h>

#include <algorithm>
#include <set>

namespace pintoc::internal
{
namespace
{
/// In all languages, these are capitals that hold a slash or end in ! or ?, with few exceptions.
bool is_spreadsheet_error(const std::string_view word)
{
  static const std::set<std::string_view> exceptions = {"#NV", "#NA", "#GETTING_DATA"};
  const auto is_lower_case = [](const unsigned char letter) { return std::islower(letter) != 0; };
  return word.size() > 2 && word[0] == '#' && std::isdigit(word[1] & 0xFF) == 0 &&
         std::none_of(word.begin(), word.end(), is_lower_case) &&
         (word.back() == '!' || word.back() == '?' || word.find('/') != std::string::npos ||
          exceptions.count(word) > 0);
}

bool holds_a_row(std::string_view line)
{
  constexpr const char *filler = " \t\",;|";
  line.remove_prefix(std::min(line.find_first_not_of(filler), line.size()));
  if (line.empty() || line[0] != '#')
    return !line.empty();
  const std::string_view word = line.substr(0, line.find_first_of(filler));
  // A spreadsheet fills a cell with #### if its number does not fit.
  const bool overflows = word.size() > 2 && word.find_first_not_of('#') == std::string::npos &&
                         line.find_first_not_of("#\t\",;|+-.eE0123456789") == std::string::npos &&
                         line.find_first_of("0123456789") != std::string::npos;
  return overflows || is_spreadsheet_error(word);
}
} // namespace

bool is_error_cell(const std::string &cell)
{
  static const std::set<std::string> words = {
    "nan", "-nan", "+nan", "nat", "na",       "n/a",       "<na>",    "null", "none",
    "inf", "-inf", "+inf", "err", "infinity", "-infinity", "missing", "error"};
  const std::string word = folded(cell);
  return words.count(word) > 0 || word.rfind("err:", 0) == 0 || word.rfind("###", 0) == 0 ||
         is_spreadsheet_error(cell);
}

void CsvCursor::skip_line()
{
  rest.remove_prefix(std::min(rest_of_line().size() + 1, rest.size()));
  ++line_number;
}

void CsvCursor::skip_comment_mark()
{
  if (!rest.empty() && rest[0] == '#')
    rest.remove_prefix(1);
}

void CsvCursor::skip_to_row()
{
  while (!at_end() && !holds_a_row(rest_of_line()))
    skip_line();
}

CsvCursor CsvCursor::shortened(const std::size_t bytes) const
{
  CsvCursor result = *this;
  result.rest = rest.substr(0, rest_of_line().size() + bytes);
  return result;
}

/// A quote that is never closed, or on a later line and not at the end of a cell, is a stray one.
bool CsvCursor::read_quoted(const char separator, std::string &cell)
{
  std::size_t closing = rest.find('"', 1);
  while (closing != std::string::npos && rest.substr(closing, 2) == "\"\"")
    closing = rest.find('"', closing + 2);
  if (closing == std::string::npos)
    return false;
  const std::string_view inside = rest.substr(1, closing - 1);
  const auto n_breaks = std::count(inside.begin(), inside.end(), '\n');
  const std::size_t next =
    separator == ' ' ? closing + 1 : rest.find_first_not_of(' ', closing + 1);
  if (n_breaks > 0 && next < rest.size() && rest[next] != separator && rest[next] != '\n')
    return false;
  for (std::size_t i = 0; i < inside.size(); i += inside[i] == '"' ? 2 : 1)
    cell += inside[i];
  line_number += n_breaks;
  rest.remove_prefix(closing + 1);
  return true;
}

CsvRecord CsvCursor::read(const char separator)
{
  CsvRecord record;
  record.line = line_number;
  const auto ends_cell = [&](const char letter)
  { return letter == separator || letter == '\n' || (separator == ' ' && letter == '\t'); };
  while (record.cells.size() <= max_columns)
  {
    while (!rest.empty() && (rest[0] == ' ' || (rest[0] == '\t' && separator != '\t')))
      rest.remove_prefix(1);
    std::string cell;
    const bool quoted = !rest.empty() && rest[0] == '"' && read_quoted(separator, cell);
    if (record.cells.size() < 2)
      record.quotes_only_first =
        record.cells.empty() ? quoted : record.quotes_only_first && !quoted;
    const std::size_t length = std::find_if(rest.begin(), rest.end(), ends_cell) - rest.begin();
    record.cells.push_back(trimmed(cell.append(rest.substr(0, length))));
    rest.remove_prefix(length);
    if (rest.empty() || rest[0] == '\n')
      break;
    rest.remove_prefix(1);
  }
  skip_line();
  while (!record.cells.empty() && record.cells.size() <= max_columns && record.cells.back().empty())
    record.cells.pop_back();
  return record;
}
} // namespace pintoc::internal
