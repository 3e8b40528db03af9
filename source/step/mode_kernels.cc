#include <pintoc/internal/step/mode_kernels.h>
#include <pintoc/step/collocation.h>

#include "base/lanes.h"

namespace pintoc::internal::kernels
{
namespace
{
struct SolveModes
{
  /// Works on so many packs at once, to spread the cost of the loops over nodes.
  template <typename Pack, std::size_t count>
  struct Strip
  {
    PINTOC_INLINE void read(const double *entries)
    {
#pragma GCC unroll 4
      for (std::size_t p = 0; p < count; ++p)
        load(packs[p], entries + p * pack_width<Pack>);
    }

    PINTOC_INLINE void write(double *entries) const
    {
#pragma GCC unroll 4
      for (std::size_t p = 0; p < count; ++p)
        store(entries + p * pack_width<Pack>, packs[p]);
    }

    PINTOC_INLINE void add(const double factor, const Strip &other)
    {
#pragma GCC unroll 4
      for (std::size_t p = 0; p < count; ++p)
        packs[p] += factor * other.packs[p];
    }

    std::array<Pack, count> packs;
  };

  template <typename Pack, std::size_t count>
  static PINTOC_INLINE void solve_strip(const ModeSolve &solve, const std::size_t offset)
  {
    using Values = Strip<Pack, count>;
    std::array<Values, Collocation::max_nodes> components;
    Values entries;
    const std::size_t n = solve.outputs.size();
    for (std::size_t k = 0; k < n; ++k)
    {
      Values sum{};
      for (std::size_t j = 0; j < solve.inputs.size(); ++j)
      {
        entries.read(solve.inputs[j] + offset);
        sum.add(solve.factors[j][k], entries);
      }
      components[k] = sum;
    }

    entries.read(solve.diagonal + offset);
    Values *next = components.data();
    for (const std::complex<double> gamma : solve.gammas)
    {
#pragma GCC unroll 4
      for (std::size_t p = 0; p < count; ++p)
      {
        const Pack a = 1 - gamma.real() * entries.packs[p], x = next[0].packs[p];
        if (gamma.imag() == 0)
        {
          next[0].packs[p] = x / a;
          continue;
        }
        const Pack b = gamma.imag() * entries.packs[p], y = next[1].packs[p];
        const Pack scale = 1 / (a * a + b * b);
        next[0].packs[p] = scale * a * x - scale * b * y;
        next[1].packs[p] = scale * a * y + scale * b * x;
      }
      next += gamma.imag() == 0 ? 1 : 2;
    }

    for (std::size_t m = 0; m < n; ++m)
    {
      Values sum{};
      if (solve.adds)
        sum.read(solve.outputs[m] + offset);
      for (std::size_t k = 0; k < n; ++k)
        sum.add((*solve.to_nodes)[m][k], components[k]);
      sum.write(solve.outputs[m] + offset);
    }
  }

  template <typename Pack>
  static PINTOC_INLINE void run(const ModeSolve *solve, const std::size_t n)
  {
    constexpr std::size_t count = 4, length = count * pack_width<Pack>;
    std::size_t offset = 0;
    for (; offset + length <= n; offset += length)
      solve_strip<Pack, count>(*solve, offset);
    for (; offset < n; ++offset)
      solve_strip<double, 1>(*solve, offset);
  }
};
} // namespace

void solve_modes(const ModeSolve &solve, const std::size_t n)
{
  dispatch<SolveModes>(&solve, n);
}
} // namespace pintoc::internal::kernels
