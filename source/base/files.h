#pragma once

#include <filesystem>
#include <fstream>
#include <functional>

namespace pintoc::internal
{
/// Writes a file whole or not at all. Throws ExcWriteFailed on this rank.
void write_file(const std::filesystem::path &path,
                const std::function<void(std::ostream &)> &write);

/// With its parents. Throws ExcWriteFailed on this rank.
void make_directory(const std::filesystem::path &path);

/// Throws ExcWriteFailed unless all that went into @p out has reached the file.
void check_written(std::ofstream &out, const std::filesystem::path &path);
} // namespace pintoc::internal
