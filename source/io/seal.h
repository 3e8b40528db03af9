#pragma once

#include <mpi.h>

#include <filesystem>
#include <optional>
#include <string>

/**
 * A sealed file starts with two lines of text: a label, and a checksum of the label and of all that
 * follows the first seal_bytes. So damage shows before HDF5, which it can crash, reads a byte. The
 * functions are collective, and the ranks share the reading.
 */
namespace pintoc::internal
{
inline constexpr std::size_t seal_bytes = 512;

/// Returns the cause of a failure, on some rank at least; otherwise nothing.
std::string seal(const std::filesystem::path &path, const std::string &label,
                 MPI_Comm communicator);

/// The first line, unchecked. None if there is no such file.
std::optional<std::string> read_label(const std::filesystem::path &path, MPI_Comm communicator);

bool seal_is_intact(const std::filesystem::path &path, MPI_Comm communicator);
} // namespace pintoc::internal
