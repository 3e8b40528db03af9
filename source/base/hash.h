#pragma once

#include <algorithm>
#include <cstdint>

namespace pintoc::internal
{
/// Folds a number into a hash with the mixer of SplitMix64. Checkpoints depend on its results.
inline std::uint64_t hashed(const std::uint64_t hash, const std::uint64_t number)
{
  std::uint64_t bits = (hash ^ number) + 0x9e3779b97f4a7c15;
  bits = (bits ^ (bits >> 30)) * 0xbf58476d1ce4e5b9;
  bits = (bits ^ (bits >> 27)) * 0x94d049bb133111eb;
  return bits ^ (bits >> 31);
}

inline std::uint64_t hashed_bytes(std::uint64_t hash, const void *data, const std::size_t size)
{
  const auto *bytes = static_cast<const unsigned char *>(data);
  for (std::size_t first = 0; first < size; first += 8)
  {
    std::uint64_t word = 0;
    for (std::size_t i = std::min(size, first + 8); i-- > first;)
      word = word << 8 | bytes[i];
    hash = hashed(hash, word);
  }
  return hashed(hash, size);
}
} // namespace pintoc::internal
