#pragma once

#include <cstddef>

/// Work on batches of cells. Each array holds the numbers of a batch's cells side by side.
namespace pintoc::internal::kernels
{
constexpr std::size_t batch_width = 16;

/// A matrix by rows, or its transpose.
struct Table
{
  const double *entries;
  std::size_t rows, columns;
  bool is_transposed = false;
};

/// result = table * x for each cell, or with @p adds result += that.
void multiply_table(const Table &table, const double *x, double *result, bool adds);

/// result = a * b entry by entry, or with @p adds result += that.
void add_entrywise(double *result, const double *a, const double *b, std::size_t n, bool adds);
} // namespace pintoc::internal::kernels
