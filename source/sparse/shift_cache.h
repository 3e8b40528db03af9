#pragma once

#include <complex>
#include <vector>

namespace pintoc::internal::sparse
{
/// Keeps up to 96 set-ups for solves with M + gamma K, or with its transpose.
template <typename Setup>
class ShiftCache
{
public:
  /// Calls @p make if there is none. The result lasts until the next call.
  template <typename Make>
  const Setup &get(const std::complex<double> gamma, const bool transposed, const Make &make)
  {
    // Shifts that differ by rounding, as on a grid that ends earlier, share a set-up.
    for (const Entry &entry : entries)
      if (std::abs(entry.gamma - gamma) <= 1e-13 * std::abs(gamma) &&
          entry.is_transposed == transposed)
        return entry.setup;
    // Equal steps never need this many. Where each step has its own size, solves come back to the
    // shifts in turn. So the first ones stay, and the others share enough places for one step.
    constexpr std::ptrdiff_t n_lasting = 64, n_shared = 32;
    if (entries.size() == n_lasting + n_shared)
      entries.erase(entries.begin() + n_lasting);
    return entries.emplace_back(Entry{gamma, transposed, make()}).setup;
  }

  void clear() { entries.clear(); }

private:
  struct Entry
  {
    std::complex<double> gamma;
    bool is_transposed;
    Setup setup;
  };
  std::vector<Entry> entries;
};
} // namespace pintoc::internal::sparse
