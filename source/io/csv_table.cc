#include "io/csv_table.h"

#include "base/text.h"
#include "io/text_file.h"

#include <algorithm>
#include <array>
#include <cstring>

namespace pintoc::internal
{
namespace
{
constexpr std::size_t max_table_bytes = 1 << 28, max_title_lines = 1000;

bool looks_numeric(std::string cell)
{
  std::replace(cell.begin(), cell.end(), ',', '.');
  return parse_number(cell).has_value();
}
} // namespace

CsvTable::CsvTable(std::filesystem::path path,
                   const std::function<bool(const std::string &)> &is_coordinate)
  : path(std::move(path)), lines(read_lines(this->path, max_table_bytes, false))
{
  // If no header has numbers below it, the first that names a coordinate shows what is wrong.
  std::optional<std::pair<std::size_t, char>> doubtful;
  const auto take = [&](const std::size_t index, const char candidate)
  {
    header_index = index;
    separator = candidate;
    // NumPy writes the header as a comment.
    const std::size_t start = lines[index].rfind('#', 0) == 0 ? 1 : 0;
    header = cells(lines[index].substr(start));
  };
  for (std::size_t i = 0; i < std::min(lines.size(), max_title_lines); ++i)
    for (const char candidate : {';', '\t', ',', '|', ' '})
    {
      take(i, candidate);
      const auto coordinate = std::find_if(header.begin(), header.end(), is_coordinate);
      if (header.size() < 2 || coordinate == header.end())
        continue;
      std::size_t next = i + 1;
      while (next < lines.size() && holds_no_row(lines[next]))
        ++next;
      const std::vector<std::string> row = cells(next < lines.size() ? lines[next] : "");
      const std::size_t column = coordinate - header.begin();
      const bool prose = candidate == ' ' || lines[i][0] == '#';
      if (column < row.size() && looks_numeric(row[column]) &&
          (!prose || row.size() == header.size()))
      {
        // A comment above the real header may name a coordinate too.
        doubtful.emplace(i, candidate);
        if (next == i + 1 || lines[i][0] != '#')
          return;
      }
      else if (!doubtful && !prose)
        doubtful.emplace(i, candidate);
    }
  AssertThrow(doubtful,
              ExcInput(this->path.string() + ": it has no header that names the coordinates and "
                                             "the values, such as 't,x,value'."));
  take(doubtful->first, doubtful->second);
}

ExcInput CsvTable::refusal(const std::size_t line, const std::string &cause) const
{
  return ExcInput(text(path.string(), ":", line, ": ", cause));
}

std::vector<std::string> CsvTable::cells(const std::string &line) const
{
  std::vector<std::string> result(1);
  bool quoted = false;
  for (const char letter : line)
    if (letter == '"')
      quoted = !quoted;
    else if (quoted || (letter != separator && (separator != ' ' || letter != '\t')))
      result.back() += letter;
    else if (separator != ' ' || !result.back().empty())
      result.emplace_back();
  for (std::string &cell : result)
    cell = trimmed(cell);
  while (!result.empty() && result.back().empty())
    result.pop_back();
  return result;
}

bool CsvTable::holds_no_row(const std::string &line) const
{
  const std::size_t first = line.find_first_not_of(" \t\",;|");
  // A spreadsheet's error, such as #N/A, is no comment.
  const auto starts_row = [&](const char *word)
  { return line.compare(first, std::strlen(word), word) == 0; };
  const std::array errors = {"#N/A",    "#NV",   "#REF!",  "#DIV/0!",
                             "#VALUE!", "#NUM!", "#NAME?", "#NULL!"};
  return first == std::string::npos ||
         (line[first] == '#' && std::none_of(errors.begin(), errors.end(), starts_row));
}

double CsvTable::number(std::string cell, const std::size_t line, const std::size_t column)
{
  const std::string typed = cell.substr(0, 40);
  for (const auto &[mark, first_line] : {std::pair{'.', &point_line}, {',', &comma_line}})
    if (*first_line == 0 && cell.find(mark) != std::string::npos)
      *first_line = line;
  std::replace(cell.begin(), cell.end(), ',', '.');
  const std::optional<double> value = parse_number(cell);
  if (!value)
    throw refusal(line, text("'", typed, "' in column '", header[column].substr(0, 40),
                             "' is not a finite number."));
  if (point_line != 0 && comma_line != 0)
    throw refusal(line, text("numbers have a point in line ", point_line, " and a comma in line ",
                             comma_line, ". Use one decimal mark, and none for thousands."));
  return *value;
}

CsvTable::Rows CsvTable::read(const std::vector<std::size_t> &columns)
{
  Rows rows;
  for (std::size_t i = header_index + 1; i < lines.size(); ++i)
  {
    std::vector<std::string> row = cells(lines[i]);
    if (holds_no_row(lines[i]) || row == header)
      continue;
    const bool gives_units =
      i == header_index + 1 && std::none_of(row.begin(), row.end(),
                                            [](const std::string &cell) {
                                              return looks_numeric(cell) || cell.rfind('#', 0) == 0;
                                            });
    if (gives_units)
      continue;
    if (row.size() > header.size() || (separator == ' ' && row.size() < header.size()))
      throw refusal(
        i + 1, text("it has ", row.size(), " cells, but the header has ", header.size(),
                    separator == ',' ? ". With decimal commas, separate by semicolons." : "."));
    row.resize(header.size());
    for (const std::size_t column : columns)
      rows.numbers.push_back(number(row[column], i + 1, column));
    rows.lines.push_back(i + 1);
  }
  if (rows.lines.empty())
    throw refusal(header_index + 1, "no numbers follow this header.");
  return rows;
}
} // namespace pintoc::internal
