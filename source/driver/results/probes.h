#pragma once

#include "driver/problem/solved_fields.h"

#include <filesystem>

namespace pintoc::internal
{
constexpr const char *probes_file_name = "probes.csv";

/// Collective: writes a row for each breakpoint, and returns the last. Throws ExcWriteFailed.
std::vector<double> write_probes(const SolvedFields &solved, const Discretization::Probe &probe,
                                 const std::filesystem::path &directory);
} // namespace pintoc::internal
