#pragma once

#include <pintoc/base/exceptions.h>

#include "io/csv_records.h"

#include <filesystem>
#include <vector>

namespace pintoc::internal
{
/// What to do about timestamps, as the end of a message.
inline constexpr const char *timestamp_advice =
  "Give a column 't' with the time since the start as a number.";

/**
 * A table of numbers as spreadsheets, scripts and loggers save it. Commas, semicolons, tabs, bars
 * or blanks separate the cells; there may be a title, comments, empty rows and rows of units.
 */
class CsvTable
{
public:
  /// The header is the first line that names a coordinate and has numbers below it.
  CsvTable(std::filesystem::path path, unsigned int dimension);
  CsvTable(const CsvTable &) = delete;
  CsvTable &operator=(const CsvTable &) = delete;

  struct Rows
  {
    /// Row after row.
    std::vector<double> numbers;
    std::vector<unsigned int> lines;
    /// Of each coordinate, from its name or a row of units.
    std::vector<std::string> units;
    std::vector<std::string> doubts;

    /// For each row and column of text, its place among the distinct `texts`.
    std::vector<unsigned int> text_indices;
    std::vector<std::string> texts;
  };

  /// What else than numbers read() takes.
  struct Leniency
  {
    /// Whether an empty cell, or one such as #N/A, is read as NaN.
    bool takes_gaps;
    std::vector<std::size_t> text_columns;
  };

  /// The first @p n_coordinates of the columns are coordinates. Columns that are not listed may
  /// hold anything. Throws ExcInput, as the constructor does.
  Rows read(const std::vector<std::size_t> &columns, std::size_t n_coordinates,
            const Leniency &leniency = {false, {}}) const;

  ExcInput refusal(std::size_t line, const std::string &cause) const;

  std::vector<std::string> header;

private:
  /// Returns the place of the first row of numbers.
  CsvCursor read_units(const std::vector<std::size_t> &columns,
                       std::vector<std::string> &units) const;
  ExcInput cell_refusal(const std::string &cell, std::size_t line, std::size_t column) const;

  std::filesystem::path path;
  std::string content;
  /// The line after the header.
  CsvCursor body;
  std::size_t header_line = 0;
  char separator = ',';
};
} // namespace pintoc::internal
