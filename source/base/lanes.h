#pragma once

#include <pintoc/internal/base/kernels.h>

#include <array>
#include <cstddef>
#include <cstring>

// For the units that hold no deal.II header, and so can be built for several CPUs. A kernel takes
// the instruction set of the function that it is inlined into.
#define PINTOC_INLINE inline __attribute__((always_inline))

namespace pintoc::internal::kernels
{
/// A Pack is one of these, or a double.
using TwoLanes = double __attribute__((vector_size(16)));
using FourLanes = double __attribute__((vector_size(32)));
using EightLanes = double __attribute__((vector_size(64)));

template <typename Pack>
// NOLINTNEXTLINE(bugprone-sizeof-expression)
inline constexpr std::size_t pack_width = sizeof(Pack) / sizeof(double);

template <typename Pack>
PINTOC_INLINE void load(Pack &pack, const double *entries)
{
  std::memcpy(&pack, entries, sizeof(Pack));
}

template <typename Pack>
PINTOC_INLINE void store(double *entries, const Pack &pack)
{
  // The copy keeps the pack itself in a register.
  const Pack copy = pack;
  std::memcpy(entries, &copy, sizeof(Pack));
}

template <typename Pack>
PINTOC_INLINE double sum_of_lanes(const Pack &pack)
{
  std::array<double, pack_width<Pack>> lanes{};
  store(lanes.data(), pack);
  for (std::size_t half = lanes.size() / 2; half > 0; half /= 2)
    for (std::size_t k = 0; k < half; ++k)
      lanes[k] += lanes[k + half];
  return lanes[0];
}

#ifdef __x86_64__
template <typename Kernel, typename... Arguments>
__attribute__((target("avx512f,avx512vl,avx512dq,fma"))) auto with_avx512(Arguments... arguments)
{
  return Kernel::template run<EightLanes>(arguments...);
}

template <typename Kernel, typename... Arguments>
__attribute__((target("avx2,fma"))) auto with_avx2(Arguments... arguments)
{
  return Kernel::template run<FourLanes>(arguments...);
}
#endif

template <typename Kernel, typename... Arguments>
__attribute__((noinline)) auto with_any_cpu(Arguments... arguments)
{
  return Kernel::template run<TwoLanes>(arguments...);
}

/// Calls Kernel::run<Pack>, with a Pack of `lane_count` entries and the instructions for it.
template <typename Kernel, typename... Arguments>
PINTOC_INLINE auto dispatch(Arguments... arguments)
{
#ifdef __x86_64__
  if (lane_count == pack_width<EightLanes>)
    return with_avx512<Kernel>(arguments...);
  if (lane_count == pack_width<FourLanes>)
    return with_avx2<Kernel>(arguments...);
#endif
  return with_any_cpu<Kernel>(arguments...);
}
} // namespace pintoc::internal::kernels
