#include "io/text_file.h"

#include <pintoc/base/exceptions.h>
#include <pintoc/internal/base/text.h>

#include <boost/algorithm/string.hpp>
#include <boost/locale/encoding_utf.hpp>

#include <cerrno>
#include <fstream>

namespace pintoc::internal
{
namespace
{
template <typename Unit>
std::string from_wide(const std::string &bytes, const bool little_endian)
{
  std::basic_string<Unit> units(bytes.size() / sizeof(Unit), 0);
  for (std::size_t i = 0; i < units.size() * sizeof(Unit); ++i)
  {
    const std::size_t place =
      little_endian ? i % sizeof(Unit) : sizeof(Unit) - 1 - i % sizeof(Unit);
    units[i / sizeof(Unit)] |= static_cast<Unit>(static_cast<unsigned char>(bytes[i]))
                               << (8 * place);
  }
  return boost::locale::conv::utf_to_utf<char>(units);
}

std::string as_utf8(const std::string &bytes)
{
  const auto is_zero = [&](const std::size_t i) { return i < bytes.size() && bytes[i] == 0; };
  if (is_zero(2) && is_zero(3))
    return from_wide<char32_t>(bytes, true);
  if (is_zero(0) && is_zero(1))
    return from_wide<char32_t>(bytes, false);
  if (boost::starts_with(bytes, "\xFF\xFE") || is_zero(1))
    return from_wide<char16_t>(bytes, true);
  if (boost::starts_with(bytes, "\xFE\xFF") || is_zero(0))
    return from_wide<char16_t>(bytes, false);
  if (boost::locale::conv::utf_to_utf<char>(bytes) == bytes)
    return bytes;
  std::u32string latin1;
  for (const unsigned char byte : bytes)
    latin1 += byte;
  return boost::locale::conv::utf_to_utf<char>(latin1);
}
} // namespace

std::string read_bytes(const std::filesystem::path &path, const std::size_t max_bytes)
{
  const ExcInput too_large(text("'", path.string(), "' is larger than ", max_bytes, " bytes."));
  std::error_code unknown;
  AssertThrow(std::filesystem::file_size(path, unknown) <= max_bytes || unknown,
              ExcInput(too_large));
  std::ifstream in(path, std::ios::binary);
  std::string bytes;
  std::string chunk(1 << 16, 0);
  while (in && bytes.size() <= max_bytes)
  {
    in.read(chunk.data(), static_cast<std::streamsize>(chunk.size()));
    bytes.append(chunk, 0, in.gcount());
  }
  AssertThrow(bytes.size() <= max_bytes, ExcInput(too_large));
  AssertThrow(in.eof() && !in.bad(), ExcInput(text("Cannot read '", path.string(), "': ",
                                                   std::generic_category().message(errno), ".")));
  return bytes;
}

std::string read_text_file(const std::filesystem::path &path, const std::size_t max_bytes)
{
  std::string content = as_utf8(read_bytes(path, max_bytes));
  // Byte-order marks, zero-width and no-break spaces, the typographic minus, DOS's end of file.
  for (const auto &[found, meant] : {std::pair{"\uFEFF", ""},
                                     {"\u200B", ""},
                                     {"\u00A0", " "},
                                     {"\u202F", " "},
                                     {"\u2212", "-"},
                                     {"\x1A", ""},
                                     {"\r\n", "\n"},
                                     {"\r", "\n"}})
    if (content.find(found) != std::string::npos)
      boost::replace_all(content, found, meant);
  content.erase(content.find_last_not_of('\0') + 1);
  AssertThrow(content.find('\0') == std::string::npos,
              ExcInput("'" + path.string() + "' is not a text file."));
  return content;
}

std::vector<std::string> read_lines(const std::filesystem::path &path, const std::size_t max_bytes,
                                    const bool trim)
{
  const std::string content = read_text_file(path, max_bytes);
  std::vector<std::string> lines;
  return trim ? split(content, '\n')
              : boost::split(lines, content, [](const char c) { return c == '\n'; });
}
} // namespace pintoc::internal
