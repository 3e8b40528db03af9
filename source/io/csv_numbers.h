#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

namespace pintoc::internal
{
/// A number as people write it: 1234.5, 1234,5, 1,234.5, 1.234,5, 1 234,5 or 1'234.5.
struct WrittenNumber
{
  static std::optional<WrittenNumber> parse(const std::string &cell);

  /// An open mark counts as the decimal one here.
  double value = 0;
  /// The decimal mark that the spelling proves, or 0.
  char decimal_mark = 0;
  /// The mark in a number such as 1,150 or 1.150, which may also set off thousands; or 0.
  char open_mark = 0;
  /// Whether a point or a comma certainly sets off thousands.
  bool is_grouped = false;
};

/// Collects the numbers of a table, and lets the whole table settle what its marks mean.
class TableNumbers
{
public:
  explicit TableNumbers(const char separator) : separator(separator) {}

  /// False if the cell is no finite number.
  bool add(const std::string &cell, std::size_t line, std::size_t column);
  /// A cell of a column that is not read can still show the decimal mark.
  void add_witness(const std::string &cell, std::size_t line);

  struct Objection
  {
    std::size_t line;
    std::string cause;
    /// Otherwise it is a doubt.
    bool is_refusal;
  };

  /// Gives the numbers with open marks their meaning. Call it once, after the last cell.
  std::optional<Objection> settle();

  std::vector<double> values;

private:
  /// What the table shows of a point, or of a comma. Lines are the first of their kind, or 0.
  struct Mark
  {
    std::size_t decimal_line = 0, witness_line = 0, open_line = 0;
    std::string open_cell;
    std::vector<std::size_t> open_values;
  };

  struct Column
  {
    bool has_small_open_number = false, has_bare_hundreds = false;
  };

  std::optional<Objection> settle_without_proof() const;
  Objection conflict() const;

  char separator;
  Mark point, comma;
  bool has_groups = false;
  std::map<std::size_t, Column> columns;
};
} // namespace pintoc::internal
