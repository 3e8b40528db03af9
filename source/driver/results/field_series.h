#pragma once

#include "driver/problem/solved_fields.h"

#include <filesystem>

namespace pintoc::internal
{
inline constexpr const char *series_file_name = "fields.pvd";

/**
 * Collective. Each time rank writes the chosen fields at the ends of its own steps, and the root
 * lists the files for ParaView. Throws ExcWriteFailed on all ranks.
 */
void write_field_series(const SolvedFields &solved, const std::filesystem::path &directory);
} // namespace pintoc::internal
