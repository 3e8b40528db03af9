#include "sdc/diagonal_kernels.h"

#include "base/lanes.h"

namespace pintoc::internal::kernels
{
namespace
{
/// Fixed sizes unroll all loops over nodes.
template <bool with_sweep, unsigned int nodes, typename Pack>
struct DiagonalPass
{
  static PINTOC_INLINE void load(Pack &pack, const double *entries)
  {
    std::memcpy(&pack, entries, sizeof(Pack));
  }

  PINTOC_INLINE void compute_residuals(const DiagonalStep &step, const std::size_t i)
  {
    Pack start;
    std::array<Pack, nodes> f;
    load(d, step.diagonal + i);
    load(start, step.start + i);
#pragma GCC unroll 9
    for (unsigned int m = 0; m < nodes; ++m)
    {
      Pack forcing{}, explicit_part{};
      if (step.forcing[0] != nullptr)
        load(forcing, step.forcing[m] + i);
      if (!with_sweep && step.explicit_parts[0] != nullptr)
        load(explicit_part, step.explicit_parts[m] + i);
      load(y[m], step.values[m] + i);
      f[m] = d * y[m] + explicit_part;
      r[m] = start - y[m];
      if (step.is_source)
        f[m] += forcing;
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
        std::memcpy(step.values[m] + i, &y[m], sizeof(Pack));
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
      const bool is_read = step.is_read == nullptr || step.is_read[i / lane_count] != 0;
#pragma GCC unroll 9
      for (unsigned int m = 0; m < nodes; ++m)
        if (m > 0 || step.first_unknown == 0)
        {
          if (is_read)
            std::memcpy(step.residuals[m] + i, &r[m], sizeof(Pack));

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

template <bool with_sweep, unsigned int nodes = DiagonalStep::max_nodes>
PINTOC_INLINE void pass_with_at_most(DiagonalStep &step, const std::size_t n)
{
  if (step.n_nodes == nodes)
  {
    DiagonalPass<with_sweep, nodes, Lanes>().run(step, 0, n - n % lane_count);
    DiagonalPass<with_sweep, nodes, double>().run(step, n - n % lane_count, n);
  }
  else if constexpr (nodes > 1)
    pass_with_at_most<with_sweep, nodes - 1>(step, n);
}
} // namespace

PINTOC_FOR_EACH_CPU
void pass_over(DiagonalStep &step, const bool with_sweep, const std::size_t n)
{
  if (with_sweep)
    pass_with_at_most<true>(step, n);
  else
    pass_with_at_most<false>(step, n);
}
} // namespace pintoc::internal::kernels
