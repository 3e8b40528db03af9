#pragma once

#include "base/hash.h"
#include "fem/cell_directory.h"
#include "fem/entry_sites.h"

/// Facts about each locally owned degree of freedom, in the order of a vector's entries.
namespace pintoc::internal
{
/// Numbers differ with the partition, so a key is the least hash of a cell and a place in it.
template <int dim>
std::vector<std::uint64_t> dof_keys(const ElementSpace<dim> &space)
{
  std::vector<std::uint64_t> keys(space.partitioner->locally_owned_size(), ~std::uint64_t{0});
  std::vector<dealii::types::global_dof_index> indices(space.dofs.get_fe().n_dofs_per_cell());
  for (const auto &cell : space.dofs.active_cell_iterators())
  {
    if (cell->is_artificial())
      continue;
    const std::uint64_t hash = cell_hash(cell->id());
    cell->get_dof_indices(indices);
    for (unsigned int i = 0; i < indices.size(); ++i)
      if (space.partitioner->in_local_range(indices[i]))
      {
        std::uint64_t &key = keys[space.partitioner->global_to_local(indices[i])];
        key = std::min(key, hashed(hash, dealii::GeometryInfo<dim>::max_children_per_cell + i));
      }
  }
  return keys;
}
} // namespace pintoc::internal
