#pragma once

#include <cstddef>

namespace pintoc::internal::sparse
{
/// A matrix in compressed rows.
struct CompressedRows
{
  std::size_t n_rows;
  const int *starts, *columns;
  const double *values;
};

/// result = matrix x. Several sums for each row make it about twice as fast as Trilinos's loop.
void multiply(const CompressedRows &matrix, const double *x, double *result);
} // namespace pintoc::internal::sparse
