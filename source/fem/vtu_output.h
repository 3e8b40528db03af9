#pragma once

#include <deal.II/numerics/data_out.h>

#include <boost/property_tree/detail/xml_parser_utils.hpp>

#include "base/files.h"
#include "fem/element_space.h"

namespace pintoc::internal
{
/// Writes stem.vtu on one space rank; on several, a piece from each and stem.pvtu. Collective.
template <int dim>
void write_vtu(const std::string &stem, const ElementSpace<dim> &space,
               const Discretization::NamedFields &fields,
               const std::vector<std::string> &components)
{
  using boost::property_tree::xml_parser::encode_char_entities;
  std::vector<DistributedVector> vectors(fields.size());
  dealii::DataOut<dim> output;
  output.attach_dof_handler(space.dofs);
  for (std::size_t i = 0; i < fields.size(); ++i)
  {
    space.with_ghosts(*fields[i].second).swap(vectors[i]);
    std::vector<std::string> names(components.size());
    for (std::size_t k = 0; k < names.size(); ++k)
      names[k] = field_name(fields[i].first, components, k);
    output.add_data_vector(vectors[i], names, dealii::DataOut<dim>::type_dof_data);
  }
  if (space.geometry->is_curved())
    output.build_patches(*make_mapping(*space.geometry, false), std::max(2U, space.base().degree),
                         dealii::DataOut<dim>::curved_inner_cells);
  else
    output.build_patches(space.base().degree);

  dealii::DataOutBase::VtkFlags flags;
  flags.print_date_and_time = false;
  flags.compression_level = decltype(flags.compression_level)::best_speed;
  output.set_flags(flags);

  MPI_Comm communicator = communicator_of(space.dofs);
  const unsigned int n_pieces = size_of(communicator);
  const auto piece = [&](const unsigned int rank)
  { return std::filesystem::path(n_pieces == 1 ? stem + ".vtu" : text(stem, ".", rank, ".vtu")); };
  // deal.II throws its own exception at a broken stream, so it writes to memory first.
  const auto save = [](const std::filesystem::path &path, const std::ostringstream &content)
  { write_file(path, [&](std::ostream &out) { out << content.str(); }); };

  std::ostringstream content;
  output.write_vtu(content);
  fail_together<ExcWriteFailed>(communicator, [&] { save(piece(rank_in(communicator)), content); });
  if (n_pieces == 1)
    return;
  std::vector<std::string> names(n_pieces);
  for (unsigned int rank = 0; rank < n_pieces; ++rank)
    names[rank] = encode_char_entities(piece(rank).filename().string());
  std::ostringstream record;
  output.write_pvtu_record(record, names);
  on_root<ExcWriteFailed>(communicator, [&] { save(stem + ".pvtu", record); });
}
} // namespace pintoc::internal
