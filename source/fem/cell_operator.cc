#include "fem/cell_operator.h"

#include <pintoc/internal/base/vector_operations.h>

namespace pintoc::internal
{
CellOperator::CellOperator(kernels::CellBatches cells, std::vector<Link> links,
                           const DistributedVector &with_ghosts)
  : cells(std::move(cells)), links(std::move(links)), argument(with_ghosts), sums(with_ghosts)
{
}

void CellOperator::add_product(const double mass, const double stiffness,
                               const DistributedVector &x, DistributedVector &result)
{
  assign(argument, x);
  argument.update_ghost_values();
  double *values = argument.begin(), *products = sums.begin();
  for (const Link &link : links)
    values[link.constrained] = 0;
  for (const Link &link : links)
    values[link.constrained] += link.weight * values[link.free];
  kernels::add_cell_products(cells, mass, stiffness, values, products);
  for (const Link &link : links)
    products[link.free] += link.weight * products[link.constrained];
  for (const Link &link : links)
    products[link.constrained] = 0;
  collect(result);
}

void CellOperator::add_diagonal(const double mass, const double stiffness,
                                DistributedVector &result)
{
  double *diagonal = sums.begin();
  kernels::add_cell_diagonals(cells, mass, stiffness, diagonal);
  for (const Link &link : links)
    diagonal[link.free] += link.weight * link.weight * diagonal[link.constrained];
  collect(result);
}

void CellOperator::collect(DistributedVector &result)
{
  sums.compress(dealii::VectorOperation::add);
  assign(result, 1, result, 1, sums);
  sums = 0;
}
} // namespace pintoc::internal
