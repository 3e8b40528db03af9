#pragma once

#include <filesystem>
#include <string>
#include <vector>

namespace pintoc::internal
{
/// A file as it is. Throws ExcInput on this rank.
std::string read_bytes(const std::filesystem::path &path, std::size_t max_bytes);

/**
 * A text file in UTF-8 with line feeds, whether it was saved in that, in UTF-16, UTF-32 or Latin-1,
 * and with any line ends. Throws ExcInput on this rank.
 */
std::string read_text_file(const std::filesystem::path &path, std::size_t max_bytes);

/// The same, line by line.
std::vector<std::string> read_lines(const std::filesystem::path &path, std::size_t max_bytes,
                                    bool trim = true);
} // namespace pintoc::internal
