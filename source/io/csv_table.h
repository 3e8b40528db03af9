#pragma once

#include <pintoc/base/exceptions.h>

#include <filesystem>
#include <functional>
#include <vector>

namespace pintoc::internal
{
/**
 * A table of numbers as spreadsheets and scripts save it. Commas, semicolons, tabs, bars or blanks
 * separate the cells; there may be a title, comments, empty rows, quotes and decimal commas.
 */
class CsvTable
{
public:
  /// The header is the first line that names a coordinate and has numbers below it.
  CsvTable(std::filesystem::path path,
           const std::function<bool(const std::string &)> &is_coordinate);

  struct Rows
  {
    /// Row after row.
    std::vector<double> numbers;
    std::vector<unsigned int> lines;
  };

  /// Other columns may hold anything. Throws ExcInput, as the constructor does.
  Rows read(const std::vector<std::size_t> &columns);

  ExcInput refusal(std::size_t line, const std::string &cause) const;

  std::vector<std::string> header;

private:
  std::vector<std::string> cells(const std::string &line) const;
  bool holds_no_row(const std::string &line) const;
  double number(std::string cell, std::size_t line, std::size_t column);

  std::filesystem::path path;
  std::vector<std::string> lines;
  std::size_t header_index = 0;
  char separator = ',';
  /// The first lines with a decimal point and with a decimal comma, or 0.
  std::size_t point_line = 0, comma_line = 0;
};
} // namespace pintoc::internal
