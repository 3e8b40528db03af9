#include "sparse/panel_kernels.h"

#include "base/lanes.h"

#include <algorithm>

namespace pintoc::internal::sparse
{
namespace
{
using kernels::FourLanes;

/// One column of a tile.
template <unsigned int n_parts>
struct Column
{
  static constexpr std::size_t length = std::size_t{tile_height} * n_parts;

  PINTOC_INLINE void load(const double *entries, const std::size_t part_stride = tile_height)
  {
    kernels::load(real, entries);
    if constexpr (n_parts == 2)
      kernels::load(imaginary, entries + part_stride);
  }

  PINTOC_INLINE void store(double *entries, const std::size_t part_stride) const
  {
    kernels::store(entries, real);
    if constexpr (n_parts == 2)
      kernels::store(entries + part_stride, imaginary);
  }

  PINTOC_INLINE void gather(const double *x, const unsigned int *rows)
  {
    const std::array<const double *, tile_height> at = {
      x + std::size_t{rows[0]} * n_parts, x + std::size_t{rows[1]} * n_parts,
      x + std::size_t{rows[2]} * n_parts, x + std::size_t{rows[3]} * n_parts};
    real = FourLanes{at[0][0], at[1][0], at[2][0], at[3][0]};
    if constexpr (n_parts == 2)
      imaginary = FourLanes{at[0][1], at[1][1], at[2][1], at[3][1]};
  }

  PINTOC_INLINE void add(const Column &other)
  {
    real += other.real;
    imaginary += other.imaginary;
  }

  /// Adds @p a times a number or, entry by entry, times another column.
  template <typename Factor>
  PINTOC_INLINE void add_product(const Column &a, const Factor &factor_real,
                                 const Factor &factor_imaginary)
  {
    real += a.real * factor_real;
    if constexpr (n_parts == 2)
    {
      real -= a.imaginary * factor_imaginary;
      imaginary += a.real * factor_imaginary;
      imaginary += a.imaginary * factor_real;
    }
  }

  FourLanes real{}, imaginary{};
};

template <unsigned int n_parts>
struct AddProduct
{
  using Tile = Column<n_parts>;

  /// The sums of so many tiles of A with one of B stay in registers.
  template <std::size_t n_tiles>
  static PINTOC_INLINE void add_block(const Product &product, const std::size_t i,
                                      const std::size_t j)
  {
    const std::size_t tile_length = product.depth * Tile::length;
    const double *a = product.a + i * tile_length, *b = product.b + j * tile_length;
    std::array<std::array<Tile, n_tiles>, tile_height> sums;
    for (std::size_t k = 0; k < product.depth; ++k, a += Tile::length, b += Tile::length)
#pragma GCC unroll 4
      for (std::size_t t = 0; t < n_tiles; ++t)
      {
        Tile entries;
        entries.load(a + t * tile_length);
#pragma GCC unroll 4
        for (std::size_t c = 0; c < tile_height; ++c)
          sums[c][t].add_product(entries, b[c], b[c + Tile::length - tile_height]);
      }

    const Layout &result = product.result;
#pragma GCC unroll 4
    for (std::size_t c = 0; c < tile_height; ++c)
#pragma GCC unroll 4
      for (std::size_t t = 0; t < n_tiles; ++t)
        if (const std::size_t column = j * tile_height + c; column < product.rows_of_b)
        {
          double *at = result.first + (i + t) * result.tile_stride + column * result.column_stride;
          Tile entries;
          entries.load(at, result.part_stride);
          entries.add(sums[c][t]);
          entries.store(at, result.part_stride);
        }
  }

  template <typename Pack>
  static PINTOC_INLINE void run(const Product *product)
  {
    // So many tiles of A stay in the second-level cache while all of B passes.
    constexpr std::size_t band = 48, n_tiles = 2 / n_parts;
    const std::size_t rows = tiles_for(product->rows_of_a), columns = tiles_for(product->rows_of_b);
    for (std::size_t top = 0; top < rows; top += band)
    {
      const std::size_t bottom = std::min(rows, top + band);
      for (std::size_t j = 0; j < (product->lower_only ? bottom : columns); ++j)
      {
        std::size_t i = product->lower_only ? std::max(top, j) : top;
        for (; i + n_tiles <= bottom; i += n_tiles)
          add_block<n_tiles>(*product, i, j);
        if (i < bottom)
          add_block<1>(*product, i, j);
      }
    }
  }
};

/// A solve is bound by memory, and asks for the factors so many entries before it needs them.
constexpr std::ptrdiff_t lookahead = 256;

template <unsigned int n_parts>
struct Forward
{
  using Tile = Column<n_parts>;

  template <typename Pack>
  static PINTOC_INLINE void run(const Panels *panels, double *x)
  {
    const double *next = panels->multipliers.data();
    for (const Panel &panel : panels->list)
    {
      const double *pivots = x + std::size_t{panel.first_pivot} * n_parts;
      const unsigned int *rows = panels->rows.data() + panel.rows;
      for (std::size_t t = 0; t < tiles_for(panel.n_rows_below); ++t, rows += tile_height)
      {
        Tile even, odd, entries;
        const auto add_to = [&](Tile &sum, const std::size_t c)
        {
          entries.load(next);
          sum.add_product(entries, pivots[c * n_parts], pivots[(c + 1) * n_parts - 1]);
          __builtin_prefetch(next + lookahead);
          next += Tile::length;
        };
        for (std::size_t c = 0; c + 1 < panel.width; c += 2)
        {
          add_to(even, c);
          add_to(odd, c + 1);
        }
        if (panel.width % 2 == 1)
          add_to(even, panel.width - 1);
        even.add(odd);
#pragma GCC unroll 4
        for (unsigned int r = 0; r < tile_height; ++r)
        {
          double *entry = x + std::size_t{rows[r]} * n_parts;
          entry[0] += even.real[r];
          if constexpr (n_parts == 2)
            entry[1] += even.imaginary[r];
        }
      }
    }
  }
};

template <unsigned int n_parts>
struct Backward
{
  using Tile = Column<n_parts>;
  using Sums = std::array<Tile, max_panel_width>;

  /// It runs down through memory, as the panels do.
  static PINTOC_INLINE void add_transposed(const double *tiles, const std::size_t n_rows,
                                           const unsigned int *rows, const unsigned int width,
                                           const double *x, Sums &sums)
  {
    const double *next = tiles + tiles_for(n_rows) * width * Tile::length;
    for (std::size_t t = tiles_for(n_rows); t-- > 0;)
    {
      Tile values, entries;
      values.gather(x, rows + t * tile_height);
      for (unsigned int c = width; c-- > 0;)
      {
        next -= Tile::length;
        __builtin_prefetch(next - lookahead);
        entries.load(next);
        sums[c].add_product(entries, values.real, values.imaginary);
      }
    }
  }

  template <typename Pack>
  static PINTOC_INLINE void run(const Panels *panels, double *x)
  {
    Sums sums;
    for (auto panel = panels->list.rbegin(); panel != panels->list.rend(); ++panel)
    {
      const unsigned int *rows = panels->rows.data() + panel->rows;
      add_transposed(panels->multipliers.data() + panel->multipliers, panel->n_rows_below, rows,
                     panel->width, x, sums);
      add_transposed(panels->inverses.data() + panel->inverse, panel->width, rows - panel->width,
                     panel->width, x, sums);
      double *pivots = x + std::size_t{panel->first_pivot} * n_parts;
      for (std::size_t c = 0; c < panel->width; ++c)
      {
        pivots[c * n_parts] = kernels::sum_of_lanes(sums[c].real);
        sums[c].real = FourLanes{};
        if constexpr (n_parts == 2)
        {
          pivots[c * n_parts + 1] = kernels::sum_of_lanes(sums[c].imaginary);
          sums[c].imaginary = FourLanes{};
        }
      }
    }
  }
};

template <template <unsigned int> typename Kernel, typename... Arguments>
void run_for(const unsigned int n_parts, Arguments... arguments)
{
  if (n_parts == 1)
    kernels::dispatch<Kernel<1>>(arguments...);
  else
    kernels::dispatch<Kernel<2>>(arguments...);
}
} // namespace

void add_product(const Product &product, const unsigned int n_parts)
{
  run_for<AddProduct>(n_parts, &product);
}

void substitute_forward(const Panels &panels, double *x)
{
  run_for<Forward>(panels.n_parts, &panels, x);
}

void substitute_backward(const Panels &panels, double *x)
{
  run_for<Backward>(panels.n_parts, &panels, x);
}
} // namespace pintoc::internal::sparse
