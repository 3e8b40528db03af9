#include <pintoc/internal/step/diagonal_kernels.h>

#include "base/lanes.h"

namespace pintoc::internal::kernels
{
namespace
{
/// Fixed sizes unroll all loops over nodes.
template <bool with_sweep, unsigned int nodes, typename Pack>
struct DiagonalPass
{
  PINTOC_INLINE void take_guess(const DiagonalStep &step, const std::size_t i, const Pack &start)
  {
#pragma GCC unroll 9
    for (unsigned int m = 0; m < nodes; ++m)
      load(y[m], step.guess[m] + i);
    if (step.first_unknown == 1)
    {
      const Pack shift = start - y[0];
      y[0] = start;
#pragma GCC unroll 9
      for (unsigned int m = 1; m < nodes; ++m)
        y[m] += shift;
    }
#pragma GCC unroll 9
    for (unsigned int m = 0; m < nodes; ++m)
      store(step.values[m] + i, y[m]);
  }

  PINTOC_INLINE void load_values(const DiagonalStep &step, const std::size_t i, const Pack &start)
  {
    if (!with_sweep && step.guess[0] != nullptr)
      return take_guess(step, i, start);
    y[0] = start;
#pragma GCC unroll 9
    for (unsigned int m = 0; m < nodes; ++m)
      if (m > 0 || step.first_unknown == 0)
        load(y[m], step.values[m] + i);
  }

  PINTOC_INLINE void compute_residuals(const DiagonalStep &step, const std::size_t i)
  {
    Pack start;
    std::array<Pack, nodes> f;
    load(d, step.diagonal + i);
    load(start, step.start + i);
    load_values(step, i, start);
#pragma GCC unroll 9
    for (unsigned int m = 0; m < nodes; ++m)
    {
      Pack forcing{}, explicit_part{};
      if (step.forcing[0] != nullptr)
        load(forcing, step.forcing[m] + i);
      if (!with_sweep && step.explicit_parts[0] != nullptr)
        load(explicit_part, step.explicit_parts[m] + i);
      f[m] = d * y[m] + explicit_part;
      r[m] = start - y[m];
      if (step.is_source)
        f[m] += step.source_factor * forcing;
      else
        r[m] += forcing;
    }
#pragma GCC unroll 9
    for (unsigned int m = 0; m < nodes; ++m)
      if (m > 0 || step.first_unknown == 0)
#pragma GCC unroll 9
        for (unsigned int j = 0; j < nodes; ++j)
          r[m] += step.integration[m][j] * f[j];
  }

  /// Solves (I - Q_I d) change = r, which leaves the residual (Q - Q_I) d change.
  PINTOC_INLINE void sweep(const DiagonalStep &step, const std::size_t i)
  {
    std::array<Pack, nodes> change_of_f{}, left{};
#pragma GCC unroll 9
    for (unsigned int m = 0; m < nodes; ++m)
      if (m > 0 || step.first_unknown == 0)
      {
        // The division does not wait for the nodes before this one.
        const Pack inverse = 1 / (1 - step.implicit_weights[m][m] * d);
        Pack change = r[m];
#pragma GCC unroll 9
        for (unsigned int j = 0; j < m; ++j)
          change += step.implicit_weights[m][j] * change_of_f[j];
        change *= inverse;
        change_of_f[m] = d * change;
        left[m] = r[m] - change;
        y[m] += change;
        store(step.values[m] + i, y[m]);
      }
#pragma GCC unroll 9
    for (unsigned int m = 0; m < nodes; ++m)
      if (m > 0 || step.first_unknown == 0)
      {
        r[m] = left[m];
#pragma GCC unroll 9
        for (unsigned int j = 0; j < nodes; ++j)
          r[m] += step.integration[m][j] * change_of_f[j];
      }
  }

  PINTOC_INLINE void run(DiagonalStep &step, const std::size_t begin, const std::size_t end)
  {
    std::array<Pack, nodes + 1> squares{};
    for (std::size_t i = begin; i < end; i += pack_width<Pack>)
    {
      compute_residuals(step, i);
      if constexpr (with_sweep)
        sweep(step, i);
      const bool is_read = step.is_read == nullptr || step.is_read[i / DiagonalStep::group] != 0;
#pragma GCC unroll 9
      for (unsigned int m = 0; m < nodes; ++m)
        if (m > 0 || step.first_unknown == 0)
        {
          if (is_read)
            store(step.residuals[m] + i, r[m]);
          squares[m] += r[m] * r[m];
        }
      squares[nodes] += y[nodes - 1] * y[nodes - 1];
    }
    for (unsigned int m = 0; m < nodes; ++m)
      step.squares[m] += sum_of_lanes(squares[m]);
    step.end_square += sum_of_lanes(squares[nodes]);
  }

  Pack d;
  std::array<Pack, nodes> y, r;
};

template <bool with_sweep, unsigned int nodes>
struct WholePass
{
  template <typename Pack>
  static PINTOC_INLINE void run(DiagonalStep *step, const std::size_t n)
  {
    const std::size_t packed = n - n % pack_width<Pack>, paired = n - n % 2;
    DiagonalPass<with_sweep, nodes, Pack>().run(*step, 0, packed);
    if (packed < paired)
      DiagonalPass<with_sweep, nodes, TwoLanes>().run(*step, packed, paired);
    if (paired < n)
      last_entry(*step, n);
  }

  static __attribute__((noinline)) void last_entry(DiagonalStep &step, const std::size_t n)
  {
    DiagonalPass<with_sweep, nodes, double>().run(step, n - 1, n);
  }
};

template <bool with_sweep, unsigned int nodes = DiagonalStep::max_nodes>
void pass_with_at_most(DiagonalStep &step, const std::size_t n)
{
  if (step.n_nodes == nodes)
    dispatch<WholePass<with_sweep, nodes>>(&step, n);
  else if constexpr (nodes > 1)
    pass_with_at_most<with_sweep, nodes - 1>(step, n);
}

struct ReplaceStart
{
  template <typename Pack>
  static PINTOC_INLINE double run(double *start, const double *from, const double q,
                                  const double *diagonal, const std::size_t n)
  {
    Pack squares{};
    std::size_t i = 0;
    for (; i + pack_width<Pack> <= n; i += pack_width<Pack>)
    {
      Pack before, after, d;
      load(before, start + i);
      load(after, from + i);
      load(d, diagonal + i);
      store(start + i, after);
      const Pack change = (after - before) * (1 + q * (d < 0 ? -d : d));
      squares += change * change;
    }
    double sum = sum_of_lanes(squares);
    if constexpr (pack_width<Pack> != 1)
      sum += run<double>(start + i, from + i, q, diagonal + i, n - i);
    return sum;
  }
};
} // namespace

void pass_over(DiagonalStep &step, const bool with_sweep, const std::size_t n)
{
  if (with_sweep)
    pass_with_at_most<true>(step, n);
  else
    pass_with_at_most<false>(step, n);
}

double replace_start(double *start, const double *from, const double q, const double *d,
                     const std::size_t n)
{
  return dispatch<ReplaceStart>(start, from, q, d, n);
}
} // namespace pintoc::internal::kernels
