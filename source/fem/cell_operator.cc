#include "fem/cell_operator.h"

namespace pintoc::internal
{
CellOperator::CellOperator(kernels::CellBatches cells, std::shared_ptr<const CellEntries> given)
  : cells(std::move(cells)), entries(std::move(given)), sums(entries->partitioner)
{
}

void CellOperator::add_product(const double mass, const double stiffness,
                               const DistributedVector &x, DistributedVector &result)
{
  kernels::add_cell_products(cells, mass, stiffness, entries->spread(x, argument), sums.begin());
  entries->collect(sums, 1, result);
}

void CellOperator::add_diagonal(const double mass, const double stiffness,
                                DistributedVector &result)
{
  kernels::add_cell_diagonals(cells, mass, stiffness, sums.begin());
  entries->collect_diagonal(sums, result);
}
} // namespace pintoc::internal
