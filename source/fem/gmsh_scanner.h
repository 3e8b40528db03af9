#pragma once

#include "fem/gmsh_file.h"

#include <optional>

namespace pintoc::internal
{
/// Hands out the sections and numbers of a Gmsh file, text or binary alike. Throws GmshError.
class GmshScanner
{
public:
  explicit GmshScanner(std::string_view content) : content(content) {}

  /// Moves into the next section and returns its name, which is empty at the end of the file.
  std::string open_section();
  /// Expects that all of the section has been read.
  void close_section();
  /// Passes over the section and returns what it holds, or nothing if it has no end.
  std::optional<std::string_view> skip_section();

  /// From here on numbers are binary. Reads the number 1, which shows their byte order.
  void start_binary(unsigned int bytes_of_size);
  void start_text() { binary = false; }
  bool is_binary() const { return binary; }

  /// In text, what is read between these two must be exactly one line.
  void begin_record();
  void end_record();

  /// The types that the format calls int, size_t and double.
  int integer();
  std::int64_t size();
  double real();
  /// They are not parsed, since the bounding box of an empty entity need not be finite.
  void skip_reals(unsigned int count);

  /// These are text in binary files too.
  std::string_view word();
  std::int64_t text_integer();
  std::string rest_of_line();

  /// Returns @p count, if the rest of the file can hold that many entries.
  std::size_t plausible(std::int64_t count) const;
  std::size_t count() { return plausible(size()); }

  /// About the place that was read last.
  GmshError damage(const std::string &cause) const;

private:
  void skip_blanks(bool across_lines);
  std::uint64_t binary_bits(unsigned int n_bytes);

  std::string_view content;
  std::size_t next = 0;
  std::string section;
  bool binary = false, big_endian = false, in_record = false;
  unsigned int size_bytes = 0;
};
} // namespace pintoc::internal
