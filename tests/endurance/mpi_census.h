#pragma once

#include <optional>
#include <random>

namespace pintoc::testing
{
/// What this process has opened through MPI and not yet closed.
struct MpiCensus
{
  long open_requests = 0, open_communicators = 0, messages = 0;
  /// If set, some sends, receives and waits start late.
  std::optional<std::mt19937> delays;
};

inline MpiCensus census;
} // namespace pintoc::testing
