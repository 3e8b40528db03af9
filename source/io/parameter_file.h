#pragma once

#include <filesystem>
#include <string>
#include <vector>

namespace pintoc::internal
{
inline constexpr std::size_t max_subsection_depth = 8, max_assignments = 10'000;
/// Of a subsection or a key. Each assignment holds a copy of the names above it.
inline constexpr std::size_t max_key_length = 200;

/// One value as the user gave it.
struct Assignment
{
  /// The subsections and the parameter, joined by slashes.
  std::string name;
  std::string value;
  /// "file:line", or the flag.
  std::string origin;
  /// What a relative path in the value starts from.
  std::string directory;

  template <typename Archive>
  void serialize(Archive &archive, const unsigned int /*version*/)
  {
    archive &name &value &origin &directory;
  }
};

/**
 * Reads deal.II's .prm syntax. ParameterHandler's own reader forgets where a value came from and
 * lets the last of two win. Throws ExcInput on this rank.
 */
std::vector<Assignment> parse_prm(const std::vector<std::string> &lines,
                                  const std::filesystem::path &file);
/// Subsections are objects, and lists may be arrays. It also reads what ParameterHandler prints.
std::vector<Assignment> parse_json(const std::vector<std::string> &lines,
                                   const std::filesystem::path &file);

/// In either syntax.
std::vector<Assignment> read_parameter_file(const std::filesystem::path &file);

/// Reads "Time/Steps=64".
Assignment parse_override(const std::string &argument);
} // namespace pintoc::internal
