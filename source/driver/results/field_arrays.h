#pragma once

#include "driver/problem/solved_fields.h"

#include <filesystem>

namespace pintoc::internal
{
inline constexpr const char *arrays_file_name = "fields.h5";

/// Collective: the chosen fields at all nodes, as doc/files.md describes. Throws ExcWriteFailed.
void write_field_arrays(const SolvedFields &solved, const std::filesystem::path &directory);
} // namespace pintoc::internal
