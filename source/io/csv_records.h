#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace pintoc::internal
{
/// A row of a table. It takes several lines if a quoted cell holds line breaks.
struct CsvRecord
{
  /// Trimmed and unquoted, without the empty ones at the end.
  std::vector<std::string> cells;
  /// Counted from 1.
  std::size_t line = 0;
  /// Whether the first cell is quoted and the second is not, as R writes a row with its name.
  bool quotes_only_first = false;

  /// pandas numbers its rows from 0, and R from 1.
  bool may_start_a_count() const { return !cells.empty() && (cells[0] == "0" || cells[0] == "1"); }
};

/// A place in a text, from which it reads records as RFC 4180 defines them, with any separator.
class CsvCursor
{
public:
  static constexpr std::size_t max_columns = 1'000'000;

  explicit CsvCursor(const std::string_view content) : rest(content) {}

  bool at_end() const { return rest.empty(); }
  std::size_t line() const { return line_number; }
  std::string_view rest_of_line() const { return rest.substr(0, rest.find('\n')); }
  void skip_line();
  /// NumPy writes the header as a comment.
  void skip_comment_mark();
  /// Passes comments and empty rows.
  void skip_to_row();

  /// A cursor that sees this line and @p bytes more, which bounds the cost of a trial.
  CsvCursor shortened(std::size_t bytes) const;

  /// A blank as @p separator stands for any run of blanks and tabs. Cells beyond the first
  /// max_columns + 1 are left unread.
  CsvRecord read(char separator);

private:
  bool read_quoted(char separator, std::string &cell);

  std::string_view rest;
  std::size_t line_number = 1;
};

/// Whether spreadsheets, scripts or loggers write this in place of a number: #N/A, NAN, Err:502.
bool is_error_cell(const std::string &cell);
} // namespace pintoc::internal
