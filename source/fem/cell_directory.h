#pragma once

#include <pintoc/internal/base/collective.h>

#include <deal.II/base/mpi.h>
#include <deal.II/grid/cell_id.h>

#include <boost/serialization/map.hpp>
#include <boost/serialization/vector.hpp>

#include "base/hash.h"

namespace pintoc::internal
{
/// The same on any layout of ranks. Checkpoints depend on it.
inline std::uint64_t cell_hash(const dealii::CellId &id)
{
  std::uint64_t hash = hashed(0, id.get_coarse_cell_id());
  for (const std::uint8_t child : id.get_child_indices())
    hash = hashed(hash, child);
  return hash;
}

using DofsByCell = std::map<dealii::CellId, std::vector<dealii::types::global_dof_index>>;

/**
 * Those of the @p wanted cells that some rank has among its @p offered ones. Offers and wishes meet
 * on the rank that a cell's hash names, so no rank needs to know the owners. Collective.
 */
inline DofsByCell look_up_cells(MPI_Comm communicator, const DofsByCell &offered,
                                const DofsByCell &wanted)
{
  using dealii::Utilities::MPI::some_to_some;
  const unsigned int n_ranks = size_of(communicator);
  const auto sent_to_keepers = [&](const DofsByCell &cells)
  {
    std::map<unsigned int, DofsByCell> messages;
    for (const auto &cell : cells)
      messages[cell_hash(cell.first) % n_ranks].insert(cell);
    return some_to_some(communicator, messages);
  };
  const auto merged = [](std::map<unsigned int, DofsByCell> messages)
  {
    DofsByCell all;
    for (auto &message : messages)
      all.merge(message.second);
    return all;
  };

  const DofsByCell kept = merged(sent_to_keepers(offered));
  std::map<unsigned int, DofsByCell> answers;
  for (const auto &[rank, cells] : sent_to_keepers(wanted))
    for (const auto &cell : cells)
      if (const auto found = kept.find(cell.first); found != kept.end())
        answers[rank].insert(*found);
  return merged(some_to_some(communicator, answers));
}
} // namespace pintoc::internal
