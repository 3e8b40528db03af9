#include "io/csv_table.h"

#include <pintoc/internal/base/text.h>

#include "base/excerpt.h"
#include "io/csv_header.h"
#include "io/csv_numbers.h"
#include "io/names.h"
#include "io/text_file.h"

#include <algorithm>
#include <limits>
#include <set>
#include <unordered_map>

namespace pintoc::internal
{
namespace
{
constexpr std::size_t max_table_bytes = 1 << 28;

const std::string &cell_of(const CsvRecord &row, const std::size_t column)
{
  static const std::string empty;
  return column < row.cells.size() ? row.cells[column] : empty;
}

bool is_number_cell(const std::string &cell)
{
  return WrittenNumber::parse(cell).has_value();
}

/// Loggers also say in words that a sensor is out of its range, or broken.
bool marks_a_gap(const std::string &cell)
{
  static const std::set<std::string> words = {"\u2013", "\u2014", "n.a.", "over",     "+over",
                                              "-over",  "under",  "open", "overflow", "burnout"};
  return cell.find_first_not_of("-?*.") == std::string::npos || is_error_cell(cell) ||
         words.count(folded(cell)) > 0;
}

bool starts_like_a_number(const std::string &cell)
{
  const std::size_t first = cell.find_first_not_of("+-.,");
  return first != std::string::npos && std::isdigit(cell[first] & 0xFF) != 0;
}

/// A time of day has a colon, and a date has two slashes, dashes or points.
bool is_timestamp(const std::string &cell)
{
  const auto count = [&](const char mark) { return std::count(cell.begin(), cell.end(), mark); };
  return starts_like_a_number(cell) &&
         (count(':') > 0 || count('/') == 2 || count('-') == 2 || count('.') == 2);
}

/// R's write.table() starts each row with its name, for which the header has no cell.
enum class RowNames
{
  none,
  evident,
  /// The first cells count the rows, but they might also be a coordinate.
  counted
};

RowNames row_names_in(const CsvRecord &first_row, const std::size_t n_names, const char separator)
{
  if (first_row.cells.size() != n_names + 1)
    return RowNames::none;
  if (first_row.quotes_only_first)
    return RowNames::evident;
  // Between commas, a decimal comma makes a further cell too.
  return separator != ',' && first_row.may_start_a_count() ? RowNames::counted : RowNames::none;
}
} // namespace

CsvTable::CsvTable(std::filesystem::path path, const unsigned int dimension)
  : path(std::move(path)), content(read_text_file(this->path, max_table_bytes)), body(content)
{
  std::optional<CsvHeader> found = find_csv_header(content, dimension);
  AssertThrow(
    found, ExcInput(text(this->path.string(), ": it has no header in its first ", max_title_lines,
                         " lines that names the coordinates and the values, such as "
                         "'t,x,value'.")));
  header = std::move(found->record.cells);
  header_line = found->record.line;
  separator = found->separator;
  body = found->body;
  if (header.size() > CsvCursor::max_columns)
    throw refusal(header_line, text("it has more than ", CsvCursor::max_columns, " columns."));
}

ExcInput CsvTable::refusal(const std::size_t line, const std::string &cause) const
{
  return ExcInput(text(path.string(), ":", line, ": ", cause));
}

ExcInput CsvTable::cell_refusal(const std::string &cell, const std::size_t line,
                                const std::size_t column) const
{
  const bool is_time = axis_named(header[column], 0) == 0;
  return refusal(line,
                 text("'", excerpt(cell, 40), "' in column '", excerpt(header[column], 40), "' is ",
                      is_time && is_timestamp(cell) ? text("a timestamp. ", timestamp_advice)
                                                    : "not a finite number."));
}

CsvCursor CsvTable::read_units(const std::vector<std::size_t> &columns,
                               std::vector<std::string> &units) const
{
  CsvCursor place = body;
  for (std::size_t n_rows = 0; n_rows < max_unit_rows; ++n_rows)
  {
    place.skip_to_row();
    CsvCursor next = place;
    const CsvRecord row = next.read(separator);
    bool are_known_units = true, is_faulty_data = false;
    for (std::size_t k = 0; k < columns.size(); ++k)
    {
      const std::string &cell = cell_of(row, columns[k]);
      const bool is_coordinate = k < units.size();
      are_known_units = are_known_units && (!is_coordinate || is_unit(cell));
      is_faulty_data =
        is_faulty_data || is_error_cell(cell) || (is_coordinate && starts_like_a_number(cell));
    }
    if (!are_known_units &&
        (is_faulty_data || std::any_of(row.cells.begin(), row.cells.end(), is_number_cell)))
      break;
    for (std::size_t k = 0; k < units.size(); ++k)
      if (units[k].empty() && is_unit(cell_of(row, columns[k])))
        units[k] = unit_in("[" + cell_of(row, columns[k]));
    place = next;
  }
  place.skip_to_row();
  return place;
}

CsvTable::Rows CsvTable::read(const std::vector<std::size_t> &columns,
                              const std::size_t n_coordinates, const Leniency &leniency) const
{
  Rows rows;
  for (std::size_t k = 0; k < n_coordinates; ++k)
    rows.units.push_back(unit_in(header[columns[k]]));
  CsvCursor place = read_units(columns, rows.units);
  const CsvRecord first_row = CsvCursor(place).read(separator);
  const RowNames row_names = row_names_in(first_row, header.size(), separator);
  const std::size_t first_count = cell_of(first_row, 0) == "0" ? 0 : 1;
  std::vector<bool> is_read(header.size());
  for (const std::size_t column : columns)
    is_read[column] = true;

  for (const std::size_t column : leniency.text_columns)
    is_read[column] = true;
  std::unordered_map<std::string, unsigned int> text_indices;
  TableNumbers numbers(separator);
  for (; !place.at_end(); place.skip_to_row())
  {
    CsvRecord row = place.read(separator);
    if (row.cells == header)
      continue;
    const bool has_name = row_names == RowNames::evident ||
                          (row_names == RowNames::counted &&
                           cell_of(row, 0) == std::to_string(first_count + rows.lines.size()));
    if (row_names == RowNames::counted && !has_name)
      throw refusal(rows.lines.front(), text("it has ", header.size() + 1,
                                             " cells, but the header has ", header.size(), "."));
    if (has_name && !row.cells.empty())
      row.cells.erase(row.cells.begin());
    if (row.cells.size() > header.size() || (separator == ' ' && row.cells.size() < header.size()))
      throw refusal(
        row.line, text("it has ", row.cells.size(), " cells, but the header has ", header.size(),
                       separator == ',' ? ". With decimal commas, separate by semicolons." : "."));
    for (const std::size_t column : columns)
    {
      const std::string &cell = cell_of(row, column);
      if (numbers.add(cell, row.line, column))
        continue;
      if (!leniency.takes_gaps || !marks_a_gap(cell))
        throw cell_refusal(cell, row.line, column);
      numbers.values.push_back(std::numeric_limits<double>::quiet_NaN());
    }
    for (const std::size_t column : leniency.text_columns)
    {
      const auto [entry, is_new] =
        text_indices.try_emplace(cell_of(row, column), rows.texts.size());
      if (is_new)
        rows.texts.push_back(entry->first);
      rows.text_indices.push_back(entry->second);
    }
    for (std::size_t column = 0; column < row.cells.size(); ++column)
      if (!is_read[column])
        numbers.add_witness(row.cells[column], row.line);
    rows.lines.push_back(row.line);
  }
  if (rows.lines.empty())
    throw refusal(header_line, "no numbers follow this header.");

  const auto objection = numbers.settle();
  if (objection && objection->is_refusal)
    throw refusal(objection->line, objection->cause);
  if (objection)
    rows.doubts.push_back(text("in line ", objection->line, ", ", objection->cause));
  if (row_names == RowNames::counted)
    rows.doubts.emplace_back("the rows have one cell more than the header, and the first is taken "
                             "for the row's number. Name that column to make sure.");
  rows.numbers = std::move(numbers.values);
  return rows;
}
} // namespace pintoc::internal
