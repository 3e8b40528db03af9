#pragma once

#include <deal.II/lac/dynamic_sparsity_pattern.h>
#include <deal.II/lac/la_parallel_vector.h>
#include <deal.II/lac/trilinos_sparse_matrix.h>
#include <deal.II/lac/trilinos_sparsity_pattern.h>

#include <memory>
#include <optional>

#if !DEAL_II_VERSION_GTE(9, 8, 0) || defined(DEAL_II_TRILINOS_WITH_EPETRA)
#define PINTOC_USES_EPETRA
#endif

/**
 * What deal.II's Trilinos matrices offer in different ways. They are those of Epetra, or from
 * Trilinos 17 on those of Tpetra, which cannot multiply deal.II's own distributed vectors.
 */
namespace pintoc::internal::trilinos
{
using Matrix = dealii::TrilinosWrappers::SparseMatrix;
using Vector = dealii::LinearAlgebra::distributed::Vector<double>;

#ifdef PINTOC_USES_EPETRA
using Pattern = dealii::TrilinosWrappers::SparsityPattern;
#else
/// Tpetra's own pattern must know the length of each row beforehand.
class Pattern : public dealii::SparsityPatternBase
{
public:
  Pattern(const dealii::IndexSet &owned, MPI_Comm communicator);

  void add(const size_type row, size_type column)
  {
    add_row_entries(row, dealii::ArrayView<const size_type>(&column, 1));
  }
  void add_row_entries(const size_type &row, const dealii::ArrayView<const size_type> &columns,
                       bool are_sorted = false) override;

  /// Collective: sends the rows of other ranks to their owners.
  void compress();

  dealii::IndexSet owned;
  MPI_Comm communicator;
  dealii::DynamicSparsityPattern entries;

private:
  std::map<size_type, std::vector<size_type>> foreign_rows;
};
#endif

/// Collective: gives @p matrix a compressed @p pattern.
void reinit(Matrix &matrix, const Pattern &pattern);

/// One of this rank's rows, with the local numbers of its columns.
struct Row
{
  int length;
  const int *columns;
  const double *values;
};

Row local_row(const Matrix &matrix, unsigned int row);

/// For each local column, the local row of the same unknown. It is -1 if another rank owns that.
std::vector<int> rows_of_columns(const Matrix &matrix);

/// Collective: one number for each local column, from the ranks that own them.
std::vector<double> by_column(const Matrix &matrix, std::vector<double> by_row);

/// Compressed rows, whose columns number the entries of a vector.
struct PlainRows
{
  const int *starts, *columns;
  const double *values;
};

/// It is empty unless the matrix is stored in this way, and a product needs no other rank.
std::optional<PlainRows> plain_rows(const Matrix &matrix);

/// @name Collective: result = matrix x, and result += matrix x or its transpose times x
/// @{
void multiply(const Matrix &matrix, const Vector &x, Vector &result);
void multiply_and_add(const Matrix &matrix, const Vector &x, Vector &result,
                      bool transposed = false);
/// @}

/// Collective: only the diagonal stays in these local rows, and in their columns.
void decouple(Matrix &matrix, const std::vector<unsigned int> &rows);

/// One V-cycle of ML or of MueLu. It needs PINTOC_WITH_AMG.
class AlgebraicMultigrid
{
public:
  /// Refers to @p matrix.
  AlgebraicMultigrid(const Matrix &matrix, double aggregation_threshold, bool is_symmetric);
  void vmult(Vector &x, const Vector &b) const { cycle(x, b); }

private:
  std::function<void(Vector &x, const Vector &b)> cycle;
};
} // namespace pintoc::internal::trilinos
