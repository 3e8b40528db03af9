#pragma once

#include <pintoc/space/discretization.h>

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
  /// One term of a constraint, in the local entries of a vector with ghosts.
  struct Link
  {
    unsigned int constrained, free;
    double weight;
  };

  /// @p with_ghosts has all entries that @p cells and @p links name.
  CellOperator(kernels::CellBatches cells, std::vector<Link> links,
               const DistributedVector &with_ghosts);

  /// result += (mass M + stiffness K) x, in the rows that are not constrained.
  void add_product(double mass, double stiffness, const DistributedVector &x,
                   DistributedVector &result);

  /// Adds about the diagonal of the same matrix, in all rows.
  void add_diagonal(double mass, double stiffness, DistributedVector &result);

private:
  void collect(DistributedVector &result);

  kernels::CellBatches cells;
  std::vector<Link> links;
  DistributedVector argument, sums;
};
} // namespace pintoc::internal
