#pragma once

#include <cstddef>
#include <vector>

namespace pintoc::internal::kernels
{
/**
 * Tensor-product elements with as many Gauss points as shape functions, both in lexicographic
 * order. Cells come in batches, and each array holds the numbers of a batch's cells side by side.
 */
struct CellBatches
{
  static constexpr std::size_t width = 4, max_points = 6;

  std::size_t dimension = 1;
  /// In one direction, and in a whole cell.
  std::size_t n_points = 0, n_cell_points = 0;
  /// In one direction, with a row for each point: the shape functions, and their slopes.
  std::vector<double> values, slopes;
  /// The slopes of the Lagrange polynomials of the points themselves.
  std::vector<double> point_slopes;

  /// For each batch and shape function, its entry of a vector.
  std::vector<unsigned int> entries;
  /**
   * For each batch and point: the weight w of the mass, and then the lower triangle, by rows, of
   * w kappa J^-1 J^-T. The cells that fill up the last batch have zeros.
   */
  std::vector<double> weights;

  std::size_t weights_per_point() const { return 1 + dimension * (dimension + 1) / 2; }
};

/// result += (mass M + stiffness K) x, by sum factorization.
void add_cell_products(const CellBatches &cells, double mass, double stiffness, const double *x,
                       double *result);

/// Adds the diagonal of the same matrix, without the terms that stem from skewed cells.
void add_cell_diagonals(const CellBatches &cells, double mass, double stiffness, double *result);
} // namespace pintoc::internal::kernels
