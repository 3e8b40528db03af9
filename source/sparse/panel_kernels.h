#pragma once

#include <cstddef>
#include <vector>

/**
 * The dense work of a factorization. Numbers have one part if they are real, and two if they are
 * complex. A *tile* holds four rows of a matrix: column by column the four real parts, and then any
 * imaginary ones. Missing rows are 0.
 */
namespace pintoc::internal::sparse
{
constexpr unsigned int tile_height = 4;
constexpr unsigned int max_panel_width = 64;

constexpr std::size_t tiles_for(const std::size_t n_rows)
{
  return (n_rows + tile_height - 1) / tile_height;
}

/// Where the entries of a matrix lie. Each four rows of a column must be consecutive.
struct Layout
{
  double *first;
  std::size_t tile_stride, column_stride, part_stride;
};

/// result += A B^T. A and B are in tiles, with `depth` columns each.
struct Product
{
  const double *a, *b;
  std::size_t rows_of_a, rows_of_b, depth;
  Layout result;
  /// Whether the tiles of the result above its diagonal may be left out.
  bool lower_only;
};

void add_product(const Product &product, unsigned int n_parts);

/// Up to max_panel_width consecutive pivots, which form the block A_11 above the block A_21.
struct Panel
{
  unsigned int first_pivot, width, n_rows_below;
  /// Where its rows, -A_21 A_11^-1 and A_11^-1 begin in the arrays of the Panels.
  std::size_t rows, multipliers, inverse;
};

/// A block L D L^T factorization. With the pivot blocks inverted, a solve is all products.
struct Panels
{
  unsigned int n_parts = 1;
  std::vector<Panel> list;
  /// The places of the rows. Those that fill up a tile name a spare entry at the end of a vector.
  std::vector<unsigned int> rows;
  std::vector<double> multipliers, inverses;
};

/// x = L^-1 x, and x = (D L^T)^-1 x. The parts of each entry of @p x lie side by side.
void substitute_forward(const Panels &panels, double *x);
void substitute_backward(const Panels &panels, double *x);
} // namespace pintoc::internal::sparse
