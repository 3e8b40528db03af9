#pragma once

#include "fem/cell_entries.h"
#include "fem/cell_kernels.h"

namespace pintoc::internal
{
/**
 * Products with the cells' terms of M and K, without their matrices. At a high degree, those take
 * longer to assemble than a few hundred such products. Both functions are collective in space.
 */
class CellOperator
{
public:
  CellOperator(kernels::CellBatches cells, std::shared_ptr<const CellEntries> entries);

  /// result += (mass M + stiffness K) x, in the rows that are not constrained.
  void add_product(double mass, double stiffness, const DistributedVector &x,
                   DistributedVector &result);

  /// Adds about the diagonal of the same matrix, in all rows.
  void add_diagonal(double mass, double stiffness, DistributedVector &result);

private:
  kernels::CellBatches cells;
  std::shared_ptr<const CellEntries> entries;
  DistributedVector argument, sums;
};
} // namespace pintoc::internal
