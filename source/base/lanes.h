#pragma once

#include <array>
#include <cstddef>
#include <cstring>
#include <numeric>

// For the units that hold no deal.II header, and so can be built for several CPUs.
#if defined(__x86_64__) && defined(__GNUC__) && !defined(__clang__) && __GNUC__ >= 12
#define PINTOC_FOR_EACH_CPU __attribute__((target_clones("arch=x86-64-v3", "default")))
#else
#define PINTOC_FOR_EACH_CPU
#endif

#define PINTOC_INLINE inline __attribute__((always_inline))

namespace pintoc::internal::kernels
{
using Lanes = double __attribute__((vector_size(32)));
inline constexpr std::size_t lane_count = sizeof(Lanes) / sizeof(double);

/// A Pack is Lanes, a shorter vector, or a double.
template <typename Pack>
// NOLINTNEXTLINE(bugprone-sizeof-expression)
inline constexpr std::size_t pack_width = sizeof(Pack) / sizeof(double);

template <typename Pack>
PINTOC_INLINE double sum_of_lanes(const Pack &pack)
{
  std::array<double, pack_width<Pack>> lanes{};
  std::memcpy(lanes.data(), &pack, sizeof(Pack));
  return std::accumulate(lanes.begin() + 1, lanes.end(), lanes[0]);
}
} // namespace pintoc::internal::kernels
