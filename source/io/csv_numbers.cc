#include "io/csv_numbers.h"

#include <pintoc/internal/base/text.h>

#include <algorithm>
#include <cmath>

namespace pintoc::internal
{
namespace
{
bool is_digit(const char letter)
{
  return letter >= '0' && letter <= '9';
}

/// Whether @p digits are one to three, and then groups of three that each follow @p mark.
bool is_grouped_by(const std::string &digits, const char mark)
{
  if (digits.size() < 5 || digits.size() % 4 == 0 || digits[0] == '0')
    return false;
  for (std::size_t i = 0; i < digits.size(); ++i)
    if ((digits.size() - i) % 4 == 0 ? digits[i] != mark : !is_digit(digits[i]))
      return false;
  return true;
}
} // namespace

std::optional<WrittenNumber> WrittenNumber::parse(const std::string &cell)
{
  const std::size_t start = cell[0] == '-' || cell[0] == '+' ? 1 : 0;
  const std::size_t first = cell.find_first_of(".,' ");
  WrittenNumber number;
  std::string plain = cell;
  if (first != std::string::npos)
  {
    const char mark = cell[first], other = mark == ',' ? '.' : ',';
    const bool may_be_decimal = mark == '.' || mark == ',';
    const std::size_t end =
      std::min(may_be_decimal ? cell.find(other) : cell.find_first_of(".,"), cell.size());
    const bool grouped = is_grouped_by(cell.substr(start, end - start), mark);
    if (!grouped)
      number.decimal_mark = mark;
    else if (may_be_decimal && first + 4 == cell.size())
      number.open_mark = mark;
    else
    {
      number.is_grouped = may_be_decimal;
      number.decimal_mark = may_be_decimal ? other : cell[end];
      const auto fraction = plain.begin() + static_cast<std::ptrdiff_t>(end);
      plain.erase(std::remove(plain.begin(), fraction, mark), fraction);
    }
    std::replace(plain.begin(), plain.end(), ',', '.');
  }
  const std::optional<double> value = parse_number(plain);
  number.value = value.value_or(0);
  return value ? std::optional(number) : std::nullopt;
}

bool TableNumbers::add(const std::string &cell, const std::size_t line, const std::size_t column)
{
  const std::optional<WrittenNumber> number = WrittenNumber::parse(cell);
  if (!number)
    return false;
  has_groups = has_groups || number->is_grouped;
  Mark &mark = number->decimal_mark == '.' || number->open_mark == '.' ? point : comma;
  if (number->open_mark != 0)
  {
    if (mark.open_values.empty())
    {
      mark.open_line = line;
      mark.open_cell = cell;
    }
    mark.open_values.push_back(values.size());
    if (std::abs(number->value) < 100)
      columns[column].has_small_open_number = true;
  }
  else if (number->decimal_mark != 0 && mark.decimal_line == 0)
    mark.decimal_line = line;
  else if (number->decimal_mark == 0 && cell.size() == (cell[0] == '-' ? 4 : 3) &&
           is_digit(cell[cell.size() - 2]))
    columns[column].has_bare_hundreds = true;
  values.push_back(number->value);
  return true;
}

void TableNumbers::add_witness(const std::string &cell, const std::size_t line)
{
  if (point.decimal_line != 0 || comma.decimal_line != 0)
    return;
  if (const auto number = WrittenNumber::parse(cell); number && number->decimal_mark != 0)
    if (Mark &mark = number->decimal_mark == '.' ? point : comma; mark.witness_line == 0)
      mark.witness_line = line;
}

TableNumbers::Objection TableNumbers::conflict() const
{
  const auto line_of = [](const Mark &mark)
  {
    return mark.decimal_line != 0 ? mark.decimal_line
           : mark.open_line != 0  ? mark.open_line
                                  : mark.witness_line;
  };
  return {std::max(line_of(point), line_of(comma)),
          text("numbers have a point in line ", line_of(point), " and a comma in line ",
               line_of(comma), ". Use one decimal mark, and none for thousands."),
          true};
}

std::optional<TableNumbers::Objection> TableNumbers::settle()
{
  if (point.decimal_line != 0 && comma.decimal_line != 0)
    return conflict();
  bool by_point = point.decimal_line != 0, by_comma = comma.decimal_line != 0;
  if (!by_point && !by_comma)
  {
    if (separator == ',' && comma.open_values.empty())
      return std::nullopt;
    by_point = point.witness_line != 0;
    by_comma = comma.witness_line != 0;
  }
  if (by_point == by_comma)
    return settle_without_proof();

  // The other mark sets off thousands if a cell shows that, or if commas separate the cells too.
  const Mark &other = by_point ? comma : point;
  if (!other.open_values.empty() && !has_groups && !(by_point && separator == ','))
    return conflict();
  for (const std::size_t index : other.open_values)
    values[index] = std::round(1000 * values[index]);
  return std::nullopt;
}

/// Each mark in the table has three digits after it.
std::optional<TableNumbers::Objection> TableNumbers::settle_without_proof() const
{
  const bool has_commas = !comma.open_values.empty();
  if (has_commas == !point.open_values.empty())
    return has_commas ? std::optional(conflict()) : std::nullopt;
  // A column with 850 and 1.150 looks like one of whole numbers.
  const bool looks_whole =
    std::any_of(columns.begin(), columns.end(),
                [](const auto &entry)
                { return entry.second.has_small_open_number && entry.second.has_bare_hundreds; });
  // Semicolons separate the cells where the comma is the decimal mark.
  const bool is_expected = has_commas == (separator == ';');
  if (is_expected && !looks_whole)
    return std::nullopt;
  const Mark &mark = has_commas ? comma : point;
  const bool is_refusal = has_commas || (separator == ';' && looks_whole);
  return Objection{mark.open_line,
                   text("the ", has_commas ? "comma" : "point", " in '", mark.open_cell,
                        "' may be a decimal mark or set off thousands",
                        is_refusal ? "." : ", and is read as a decimal mark.",
                        " Save the numbers without marks for thousands, or with a fourth decimal."),
                   is_refusal};
}
} // namespace pintoc::internal
