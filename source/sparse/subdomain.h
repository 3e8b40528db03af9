#pragma once

#include "sparse/substructures.h"

#include <functional>

namespace pintoc::internal::sparse
{
/// This rank's rows of M, K and K^T, which have one symmetric pattern and local column numbers.
struct LocalMatrices
{
  struct Row
  {
    int length;
    const int *columns;
    const double *mass, *stiffness, *transposed;
  };
  std::function<Row(unsigned int)> row;
  bool is_symmetric;

  /// For each column, the row of the same unknown. It is -1 if another rank owns that.
  std::vector<int> rows_of_columns;

  /// Collective: turns a number for each row into one for each column.
  std::function<std::vector<double>(const std::vector<double> &)> by_column;
};

/// Collective: both matrices without the @p fixed rows and columns. Each row has a position.
Subdomain make_subdomain(const LocalMatrices &matrices, const std::vector<unsigned int> &fixed,
                         std::vector<Position> positions, MPI_Comm communicator);
} // namespace pintoc::internal::sparse
