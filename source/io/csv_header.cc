#include "io/csv_header.h"

#include <pintoc/internal/base/text.h>

#include "io/csv_numbers.h"
#include "io/names.h"

#include <algorithm>

namespace pintoc::internal
{
namespace
{
/// How far a record may reach beyond its first line while the header is sought.
constexpr std::size_t max_wrapped_bytes = 4096;

enum class HeaderFit
{
  none,
  names_a_timestamp,
  names_a_coordinate,
  numbers_follow_later,
  certain
};

/// Excel's line "sep=;" names the separator.
std::optional<char> declared_separator(std::string_view line)
{
  line.remove_prefix(line.substr(0, 1) == "\"" ? 1 : 0);
  const bool declares = line.size() > 4 && folded(std::string(line.substr(0, 4))) == "sep=" &&
                        line.find_first_not_of("\",;\t ", 5) == std::string::npos;
  return declares ? std::optional(line[4]) : std::nullopt;
}

CsvRecord trial_record(const CsvCursor &place, const char separator)
{
  return place.shortened(max_wrapped_bytes).read(separator);
}

/// Between blanks, "x [m]" is still one name.
std::vector<std::string> with_units_attached(const std::vector<std::string> &cells)
{
  std::vector<std::string> names;
  for (const std::string &cell : cells)
    if (!names.empty() && (cell[0] == '[' || cell[0] == '('))
      names.back() += " " + cell;
    else
      names.push_back(cell);
  return names;
}

class HeaderSearch
{
public:
  HeaderSearch(const std::string_view content, const unsigned int dimension)
    : dimension(dimension), place(content)
  {
  }

  std::optional<CsvHeader> find()
  {
    std::string separators = ";\t,| ";
    for (; !place.at_end() && place.line() <= max_title_lines; place.skip_line())
    {
      if (const std::optional<char> declared = declared_separator(place.rest_of_line()))
        separators = *declared + separators.substr(separators.size() - 5);
      for (const char separator : separators)
        if (try_line(separator))
          return best;
    }
    return best;
  }

private:
  /// True if the search is over.
  bool try_line(const char separator)
  {
    CsvCursor start = place;
    start.skip_comment_mark();
    CsvCursor trial = start.shortened(max_wrapped_bytes);
    CsvHeader header{trial.read(separator), separator, start};
    while (header.body.line() < trial.line())
      header.body.skip_line();
    if (separator == ' ')
      header.record.cells = with_units_attached(header.record.cells);
    const bool is_comment = place.rest_of_line().substr(0, 1) == "#";
    const HeaderFit fit = header.record.cells.size() > CsvCursor::max_columns
                            ? HeaderFit::certain
                            : fit_of(header, is_comment);
    // Of two lines with numbers further down, the upper one belongs to the title.
    const bool replaces =
      fit == HeaderFit::numbers_follow_later && best && best->body.line() <= header.record.line;
    if (fit > best_fit || (fit == best_fit && replaces))
    {
      best = std::move(header);
      best_fit = fit;
    }
    return fit == HeaderFit::certain;
  }

  HeaderFit fit_of(const CsvHeader &header, const bool is_comment)
  {
    const std::vector<std::string> &names = header.record.cells;
    const bool may_be_prose = header.separator == ' ' || is_comment;
    if (names.size() < 2)
      return HeaderFit::none;
    const std::size_t column =
      std::find_if(names.begin(), names.end(),
                   [&](const std::string &name) { return axis_named(name, dimension) >= 0; }) -
      names.begin();
    if (column == names.size())
      return !may_be_prose && std::any_of(names.begin(), names.end(), names_a_timestamp)
               ? HeaderFit::names_a_timestamp
               : HeaderFit::none;

    const std::vector<RowOutline> &rows = rows_below(header);
    for (std::size_t k = 0; k < rows.size() && (k == 0 || !may_be_prose); ++k)
    {
      const RowOutline &row = rows[k];
      const std::size_t size = row.is_number.size();
      if (size < 2 || column >= size ||
          (may_be_prose && size != names.size() && !(row.has_name && size == names.size() + 1)))
        continue;
      const bool has_number = row.is_number[column + (row.has_name && size > names.size() ? 1 : 0)];
      if (!has_number && !(k == 0 && row.is_unit[column]))
        continue;
      // A comment above the real header may name a coordinate too.
      return k == 0 && (!is_comment || row.line == header.body.line())
               ? HeaderFit::certain
               : HeaderFit::numbers_follow_later;
    }
    return may_be_prose ? HeaderFit::none : HeaderFit::names_a_coordinate;
  }

  struct RowOutline
  {
    std::size_t line;
    bool has_name;
    std::vector<bool> is_number, is_unit;
  };

  /// All comments of a block have the same rows below them, so those are kept for the next one.
  const std::vector<RowOutline> &rows_below(const CsvHeader &header)
  {
    Lookahead &known = lookaheads[header.separator];
    if (known.from <= header.body.line() && header.body.line() <= known.first_row)
      return known.rows;
    CsvCursor below = header.body;
    below.skip_to_row();
    std::vector<RowOutline> earlier = std::move(known.rows);
    known = {header.body.line(), below.line(), {}};
    for (; !below.at_end() && known.rows.size() <= max_unit_rows; below.skip_to_row())
    {
      const auto same =
        std::find_if(earlier.begin(), earlier.end(),
                     [&](const RowOutline &row) { return row.line == below.line(); });
      known.rows.push_back(same != earlier.end() ? std::move(*same)
                                                 : outline(trial_record(below, header.separator)));
      below.skip_line();
    }
    return known.rows;
  }

  static RowOutline outline(const CsvRecord &record)
  {
    RowOutline row{record.line, record.quotes_only_first, {}, {}};
    for (const std::string &cell : record.cells)
    {
      row.is_number.push_back(WrittenNumber::parse(cell).has_value());
      row.is_unit.push_back(!row.is_number.back() && is_unit(cell));
    }
    row.has_name = row.has_name || record.may_start_a_count();
    return row;
  }

  struct Lookahead
  {
    std::size_t from = 0, first_row = 0;
    std::vector<RowOutline> rows;
  };

  unsigned int dimension;
  CsvCursor place;
  std::map<char, Lookahead> lookaheads;
  std::optional<CsvHeader> best;
  HeaderFit best_fit = HeaderFit::none;
};
} // namespace

std::optional<CsvHeader> find_csv_header(const std::string_view content,
                                         const unsigned int dimension)
{
  return HeaderSearch(content, dimension).find();
}
} // namespace pintoc::internal
