#pragma once

#include <deal.II/base/quadrature_lib.h>
#include <deal.II/dofs/dof_handler.h>
#include <deal.II/dofs/dof_tools.h>
#include <deal.II/fe/fe_system.h>
#include <deal.II/lac/affine_constraints.h>

#include "compatibility/deal_ii.h"
#include "fem/cell_mapping.h"
#include "fem/mesh.h"
#include "fem/periodic_constraints.h"
#include "fem/periodic_nodes.h"

namespace pintoc::internal
{
/// The degrees of freedom of one mesh and degree.
template <int dim>
struct ElementSpace
{
  ElementSpace(const std::shared_ptr<const dealii::Triangulation<dim>> &mesh,
               const unsigned int degree, const ElementProblem<dim> &problem)
    : mesh(mesh), geometry(problem.geometry), mapping(make_mapping(*geometry, true)),
      is_axisymmetric(problem.is_axisymmetric), dofs(*mesh)
  {
    const auto element = lagrange_element<dim>(geometry->is_simplex, degree);
    if (problem.components.size() == 1)
      dofs.distribute_dofs(*element);
    else
      dofs.distribute_dofs(dealii::FESystem<dim>(*element, problem.components.size()));
    relevant = dealii::DoFTools::extract_locally_relevant_dofs(dofs);
    partitioner = std::make_shared<dealii::Utilities::MPI::Partitioner>(dofs.locally_owned_dofs(),
                                                                        communicator_of(dofs));

    reinit_constraints(continuity, dofs.locally_owned_dofs(), relevant);
    if (geometry->is_simplex)
      join_periodic_nodes(dofs, *geometry, problem.boundary, continuity);
    else
    {
      dealii::DoFTools::make_hanging_node_constraints(dofs, continuity);
      add_periodic_constraints(dofs, problem.boundary, continuity);
    }
    homogeneous.copy_from(continuity);
    for (unsigned int k = 0; k < n_components(); ++k)
      for (const auto &entry : problem.component_boundaries[k].dirichlet)
        for (const auto dof : boundary_dofs(entry.first, k))
          if (!homogeneous.is_constrained(dof))
            homogeneous.add_line(dof);
    continuity.close();
    homogeneous.close();
    has_constraints = sum_over(communicator_of(dofs), continuity.n_constraints()) > 0;
  }

  unsigned int n_components() const { return dofs.get_fe().n_components(); }

  /// The element of one component.
  const dealii::FiniteElement<dim> &base() const { return dofs.get_fe().base_element(0); }

  /// Where a shape function of the base element stands among those of a cell.
  unsigned int index_of(const unsigned int component, const unsigned int shape) const
  {
    return dofs.get_fe().component_to_system_index(component, shape);
  }

  /// Those of the base element.
  std::vector<unsigned int> shapes_on_face(const unsigned int face) const
  {
    std::vector<unsigned int> shapes;
    for (unsigned int i = 0; i < base().n_dofs_per_cell(); ++i)
      if (lies_on_face(base(), i, face))
        shapes.push_back(i);
    return shapes;
  }

  /// On cells or on faces. It is exact for the mass matrix.
  template <int part_dimension>
  dealii::Quadrature<part_dimension> gauss_rule() const
  {
    if constexpr (part_dimension > 1)
      if (geometry->is_simplex)
        return dealii::QWitherdenVincentSimplex<part_dimension>(base().degree + 1);
    return dealii::QGauss<part_dimension>(base().degree + 1);
  }

  /// The factor of the volume at a point.
  double circumference(const dealii::Point<dim> &point) const
  {
    return is_axisymmetric ? 2 * M_PI * std::max(0., point[0]) : 1;
  }

  /// The relevant degrees of freedom of one component on a part of the boundary.
  dealii::IndexSet boundary_dofs(const BoundaryConditions::Id id,
                                 const unsigned int component) const
  {
    std::vector<dealii::types::global_dof_index> indices(dofs.get_fe().n_dofs_per_cell()), found;
    for (const auto &cell : dofs.active_cell_iterators())
      for (const unsigned int f : cell->face_indices())
        if (!cell->is_artificial() && cell->at_boundary(f) && cell->face(f)->boundary_id() == id)
        {
          cell->get_dof_indices(indices);
          for (const unsigned int shape : shapes_on_face(f))
            found.push_back(indices[index_of(component, shape)]);
        }
    return index_set(std::move(found)) & relevant;
  }

  dealii::IndexSet index_set(std::vector<dealii::types::global_dof_index> indices) const
  {
    std::sort(indices.begin(), indices.end());
    dealii::IndexSet result(dofs.n_dofs());
    result.add_indices(indices.begin(), std::unique(indices.begin(), indices.end()));
    return result;
  }

  DistributedVector vector() const { return DistributedVector(partitioner); }

  /// Fills in the hanging and periodic entries. Collective.
  void distribute(DistributedVector &vector) const
  {
    if (has_constraints)
      continuity.distribute(vector);
  }

  DistributedVector with_ghosts(const DistributedVector &vector) const
  {
    DistributedVector result(dofs.locally_owned_dofs(), relevant, communicator_of(dofs));
    result.copy_locally_owned_data_from(vector);
    distribute(result);
    result.update_ghost_values();
    return result;
  }

  std::shared_ptr<const dealii::Triangulation<dim>> mesh;
  std::shared_ptr<const CellGeometry<dim>> geometry;

  /// Its points are relative to CellGeometry::origin_of() their cell.
  std::unique_ptr<const dealii::Mapping<dim>> mapping;
  bool is_axisymmetric;
  dealii::DoFHandler<dim> dofs;
  dealii::IndexSet relevant;
  /// Without ghosts.
  std::shared_ptr<const dealii::Utilities::MPI::Partitioner> partitioner;
  /// Hanging nodes and periodicity.
  dealii::AffineConstraints<double> continuity;
  /// These, and zero on the Dirichlet boundary.
  dealii::AffineConstraints<double> homogeneous;
  /// Whether `continuity` constrains anything on any rank.
  bool has_constraints = false;
};
} // namespace pintoc::internal
