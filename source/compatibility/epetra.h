#pragma once

// The bodies of trilinos.h for Epetra. Only trilinos.cc includes them.

#include <deal.II/lac/trilinos_index_access.h>

#include "compatibility/trilinos.h"

#include <Epetra_Import.h>
#include <Epetra_Vector.h>

namespace pintoc::internal::trilinos
{
void reinit(Matrix &matrix, const Pattern &pattern)
{
  matrix.reinit(pattern);
}

Row local_row(const Matrix &matrix, const unsigned int row)
{
  int length = 0, *columns = nullptr;
  double *values = nullptr;
  matrix.trilinos_matrix().ExtractMyRowView(static_cast<int>(row), length, values, columns);
  return {length, columns, values};
}

std::vector<int> rows_of_columns(const Matrix &matrix)
{
  const Epetra_CrsMatrix &entries = matrix.trilinos_matrix();
  std::vector<int> rows(entries.NumMyCols());
  for (int column = 0; column < entries.NumMyCols(); ++column)
    rows[column] =
      entries.RowMap().LID(dealii::TrilinosWrappers::global_column_index(entries, column));
  return rows;
}

std::vector<double> by_column(const Matrix &matrix, std::vector<double> by_row)
{
  const Epetra_CrsMatrix &entries = matrix.trilinos_matrix();
  const Epetra_Vector own(Copy, entries.DomainMap(), by_row.data());
  Epetra_Vector all(entries.ColMap());
  all.Import(own, Epetra_Import(entries.ColMap(), entries.DomainMap()), Insert);
  return {all.Values(), all.Values() + all.MyLength()};
}

std::optional<PlainRows> plain_rows(const Matrix &matrix)
{
  const Epetra_CrsMatrix &entries = matrix.trilinos_matrix();
  int *starts = nullptr, *columns = nullptr;
  double *values = nullptr;
  if (entries.Comm().NumProc() > 1 || entries.Importer() != nullptr ||
      !entries.StorageOptimized() || entries.ExtractCrsDataPointers(starts, columns, values) != 0 ||
      starts == nullptr)
    return std::nullopt;
  return PlainRows{starts, columns, values};
}

void multiply(const Matrix &matrix, const Vector &x, Vector &result)
{
  matrix.vmult(result, x);
}

void multiply_and_add(const Matrix &matrix, const Vector &x, Vector &result, const bool transposed)
{
  transposed ? matrix.Tvmult_add(result, x) : matrix.vmult_add(result, x);
}

template <typename Data>
void smooth_for_flows(Data &data)
{
  data.elliptic = false;
  data.smoother_type = "ILU";
}

template <typename Preconditioner>
void precondition(const Preconditioner &preconditioner, Vector &x, const Vector &b)
{
  preconditioner.vmult(x, b);
}
} // namespace pintoc::internal::trilinos
