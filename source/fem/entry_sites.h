#pragma once

#include <deal.II/fe/fe_values.h>

#include "fem/element_space.h"
#include "space/point_sites.h"

namespace pintoc::internal
{
/// Calls visit(local entry, index in the cell) for those of a cell's degrees of freedom that this
/// rank owns.
template <int dim, typename Visitor>
void for_each_own_entry(const ElementSpace<dim> &space,
                        const typename dealii::DoFHandler<dim>::active_cell_iterator &cell,
                        std::vector<dealii::types::global_dof_index> &indices, const Visitor &visit)
{
  indices.resize(space.dofs.get_fe().n_dofs_per_cell());
  cell->get_dof_indices(indices);
  for (unsigned int i = 0; i < indices.size(); ++i)
    if (space.partitioner->in_local_range(indices[i]))
      visit(space.partitioner->global_to_local(indices[i]), i);
}

/// The materials' shares go by the volumes of the cells around an entry.
template <int dim>
void find_materials(const ElementSpace<dim> &space, PointSites &sites)
{
  std::vector<dealii::types::global_dof_index> indices;
  std::vector<double> volumes(sites.positions.size());
  sites.materials.resize(volumes.size());
  for (const auto &cell : space.dofs.active_cell_iterators())
  {
    const unsigned int material = cell->material_id();
    const double volume = cell->is_artificial() ? 0 : std::abs(cell->measure());
    const auto add_share = [&](const unsigned int entry, unsigned int)
    {
      if (volumes[entry] == 0)
        sites.materials[entry] = material;
      if (sites.materials[entry] == material)
        volumes[entry] += volume;
      else
        sites.mixtures[entry].emplace_back(material, volume);
    };
    if (volume > 0)
      for_each_own_entry(space, cell, indices, add_share);
  }
  for (auto &[entry, shares] : sites.mixtures)
  {
    std::map<unsigned int, double> by_material = {{sites.materials[entry], volumes[entry]}};
    for (const auto &[material, volume] : shares)
    {
      by_material[material] += volume;
      volumes[entry] += volume;
    }
    shares.assign(by_material.begin(), by_material.end());
    for (auto &share : shares)
      share.second /= volumes[entry];
  }
}

/// The support points, in the order of a vector's local entries.
template <int dim>
PointSites entry_sites(const ElementSpace<dim> &space)
{
  const dealii::FiniteElement<dim> &fe = space.dofs.get_fe();
  PointSites sites{std::vector<Position>(space.partitioner->locally_owned_size())};
  sites.components.resize(space.n_components() > 1 ? sites.positions.size() : 0);
  const auto mapping = make_mapping(*space.geometry, false);
  dealii::FEValues<dim> support(*mapping, space.base(),
                                dealii::Quadrature<dim>(space.base().get_unit_support_points()),
                                dealii::update_quadrature_points);
  std::vector<dealii::types::global_dof_index> indices;
  bool has_materials = false;
  for (const auto &cell : space.dofs.active_cell_iterators())
  {
    has_materials = has_materials || cell->material_id() != 0;
    if (!cell->is_locally_owned())
      continue;
    support.reinit(typename dealii::Triangulation<dim>::cell_iterator(cell));
    for_each_own_entry(space, cell, indices,
                       [&](const unsigned int entry, const unsigned int i)
                       {
                         const auto [component, shape] = fe.system_to_component_index(i);
                         sites.positions[entry] = as_position(support.quadrature_point(shape));
                         if (!sites.components.empty())
                           sites.components[entry] = component;
                       });
  }
  if (has_materials)
    find_materials(space, sites);
  return sites;
}
} // namespace pintoc::internal
