#include "fem/cell_entries.h"

#include <pintoc/internal/base/vector_operations.h>

namespace pintoc::internal
{
namespace
{
void add_and_clear(DistributedVector &sums, const double factor, DistributedVector &result)
{
  sums.compress(dealii::VectorOperation::add);
  assign(result, 1, result, factor, sums);
  sums = 0;
}
} // namespace

CellEntries::CellEntries(const dealii::Utilities::MPI::Partitioner &owned,
                         const dealii::IndexSet &in_cells,
                         std::shared_ptr<const dealii::AffineConstraints<double>> given)
  : constraints(std::move(given))
{
  dealii::IndexSet coupled = in_cells;
  for (const auto &line : constraints->get_lines())
    for (const auto &entry : line.entries)
      if (in_cells.is_element(line.index))
        coupled.add_index(entry.first);
  coupled.compress();
  partitioner = std::make_shared<dealii::Utilities::MPI::Partitioner>(
    owned.locally_owned_range(), coupled, owned.get_mpi_communicator());
  for (const auto &line : constraints->get_lines())
    for (const auto &[dof, weight] : line.entries)
      if (in_cells.is_element(line.index))
        links.push_back(
          {partitioner->global_to_local(line.index), partitioner->global_to_local(dof), weight});
}

const double *CellEntries::spread(const DistributedVector &x, DistributedVector &ghosted) const
{
  if (ghosted.get_partitioner() != partitioner)
    ghosted.reinit(partitioner);
  assign(ghosted, x);
  ghosted.update_ghost_values();
  double *values = ghosted.begin();
  for (const Link &link : links)
    values[link.constrained] = 0;
  for (const Link &link : links)
    values[link.constrained] += link.weight * values[link.free];
  return values;
}

void CellEntries::collect(DistributedVector &sums, const double factor,
                          DistributedVector &result) const
{
  double *values = sums.begin();
  for (const Link &link : links)
    values[link.free] += link.weight * values[link.constrained];
  for (const Link &link : links)
    values[link.constrained] = 0;
  add_and_clear(sums, factor, result);
}

void CellEntries::collect_diagonal(DistributedVector &sums, DistributedVector &result) const
{
  double *values = sums.begin();
  for (const Link &link : links)
    values[link.free] += link.weight * link.weight * values[link.constrained];
  add_and_clear(sums, 1, result);
}
} // namespace pintoc::internal
