#pragma once

#include "io/csv_records.h"

#include <optional>

namespace pintoc::internal
{
inline constexpr std::size_t max_title_lines = 1000, max_unit_rows = 8;

struct CsvHeader
{
  CsvRecord record;
  char separator;
  /// The line after it.
  CsvCursor body;
};

/**
 * The first line that names a coordinate and has numbers or its unit below it. Failing that, the
 * likeliest line, since reading on from there shows what is wrong. A line with too many cells ends
 * the search, and is returned.
 */
std::optional<CsvHeader> find_csv_header(std::string_view content, unsigned int dimension);
} // namespace pintoc::internal
