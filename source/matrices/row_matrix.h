#pragma once

#include <pintoc/internal/matrices/matrix_level.h>

#include <deal.II/lac/la_parallel_vector.h>

namespace pintoc::internal
{
/// Consecutive ranges of indices, one for each rank.
class Ranges
{
public:
  /// Collective.
  Ranges(std::uint64_t n_own, MPI_Comm communicator);

  std::uint64_t first() const { return starts[rank]; }
  std::uint64_t n_own() const { return starts[rank + 1] - starts[rank]; }
  std::uint64_t size() const { return starts.back(); }
  bool owns(const std::uint64_t index) const { return index - first() < n_own(); }
  unsigned int owner(std::uint64_t index) const;

  MPI_Comm communicator;

private:
  unsigned int rank;
  std::vector<std::uint64_t> starts;
};

/**
 * A matrix whose rows are spread over ranks, with the algebra of a set-up. With Trilinos 17,
 * deal.II has no products of matrices. All functions are collective, and results have sorted rows.
 */
struct RowMatrix
{
  RowMatrix times(const RowMatrix &other) const;
  RowMatrix transposed() const;

  /// a times this, plus b times @p other. It has the entries of both, even if they are 0.
  RowMatrix combined(double a, double b, const RowMatrix &other) const;

  /// Of this rank's rows.
  std::vector<double> diagonal() const;

  Ranges row_ranges, column_ranges;
  std::vector<SparseRow> rows;
};

/// A RowMatrix in compressed rows, for products with vectors. This rank's own columns come first.
class CompressedMatrix
{
public:
  explicit CompressedMatrix(const RowMatrix &matrix);

  /// Collective. The two must not be the same array.
  void multiply(const double *x, double *result);

  /// Collective: the entries of @p x for all local columns.
  const double *by_column(const double *x);
  std::size_t n_columns() const { return n_own + ghosted.get_partitioner()->n_ghost_indices(); }

  std::vector<int> starts = {0}, columns;
  std::vector<double> values;

private:
  std::size_t n_own;
  bool is_serial;
  dealii::LinearAlgebra::distributed::Vector<double> ghosted;
};
} // namespace pintoc::internal
