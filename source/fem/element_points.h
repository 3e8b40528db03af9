#pragma once

#include <deal.II/base/quadrature_lib.h>
#include <deal.II/fe/fe_values.h>

#include "base/hash.h"
#include "fem/cell_directory.h"
#include "fem/cell_mapping.h"
#include "fem/element_space.h"

#include <set>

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

/**
 * The Gauss-Lobatto rule, whose points are those of the element, within a region: on the cells, or
 * with @p boundary_ids on those faces. Each cell judges a point from its own side, so that a region
 * whose edges are those of cells is met exactly.
 */
template <int dim>
DistributedVector dof_weights(const ElementSpace<dim> &space, const ScalarField &region,
                              const std::set<BoundaryConditions::Id> *boundary_ids)
{
  using namespace dealii;
  const FiniteElement<dim> &fe = space.dofs.get_fe();
  const QGaussLobatto<1> rule(fe.degree + 1);
  const UpdateFlags flags = update_values | update_quadrature_points | update_JxW_values;
  const CellMapping<dim> mapping;
  FEValues<dim> in_cell(mapping, fe, Quadrature<dim>(rule), flags);
  std::optional<FEFaceValues<dim>> on_face;
  if constexpr (dim == 1)
    on_face.emplace(mapping, fe, QGauss<0>(1), flags);
  else
    on_face.emplace(mapping, fe, Quadrature<dim - 1>(rule), flags);

  MPI_Comm communicator = space.dofs.get_communicator();
  DistributedVector weights(space.dofs.locally_owned_dofs(), space.relevant, communicator);
  std::vector<types::global_dof_index> indices(fe.n_dofs_per_cell());
  Vector<double> local(indices.size());
  const auto add = [&](const FEValuesBase<dim> &values, const auto &cell, const Point<dim> &centre)
  {
    // The step towards the centre must outlast rounding.
    const double share =
      std::clamp(rounding_at(as_position(centre)) / cell->minimum_vertex_distance(), 1e-6, 0.5);
    const Point<dim> origin = mapping.origin_of(*cell);
    local = 0;
    for (const unsigned int q : values.quadrature_point_indices())
    {
      const Point<dim> point = origin + values.quadrature_point(q);
      if (region(as_position(point + share * (centre - point)), 0) > 0)
        for (const unsigned int i : values.dof_indices())
          if (values.shape_value(i, q) > 0.5)
            local[i] += values.JxW(q);
    }
    space.continuity.distribute_local_to_global(local, indices, weights);
  };
  const auto add_all = [&]
  {
    for (const auto &cell : space.dofs.active_cell_iterators())
    {
      if (!cell->is_locally_owned())
        continue;
      cell->get_dof_indices(indices);
      if (boundary_ids == nullptr)
      {
        in_cell.reinit(cell);
        add(in_cell, cell, cell->center());
        continue;
      }
      for (const unsigned int f : cell->face_indices())
        if (cell->at_boundary(f) && boundary_ids->count(cell->face(f)->boundary_id()) > 0)
        {
          on_face->reinit(cell, f);
          add(*on_face, cell, cell->face(f)->center());
        }
    }
  };
  fail_together<ExcInput>(communicator, add_all);
  weights.compress(VectorOperation::add);
  return weights;
}
} // namespace pintoc::internal
