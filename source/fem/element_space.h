#pragma once

#include <deal.II/dofs/dof_handler.h>
#include <deal.II/dofs/dof_tools.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/lac/affine_constraints.h>

#include "fem/mesh.h"
#include "fem/periodic_constraints.h"

namespace pintoc::internal
{
/// The degrees of freedom of one mesh and degree.
template <int dim>
struct ElementSpace
{
  ElementSpace(const std::shared_ptr<const dealii::Triangulation<dim>> &mesh,
               const unsigned int degree, const BoundaryConditions &conditions)
    : mesh(mesh), dofs(*mesh)
  {
    dofs.distribute_dofs(dealii::FE_Q<dim>(degree));
    dealii::DoFTools::extract_locally_relevant_dofs(dofs, relevant);
    partitioner = std::make_shared<dealii::Utilities::MPI::Partitioner>(dofs.locally_owned_dofs(),
                                                                        dofs.get_communicator());

    continuity.reinit(relevant);
    dealii::DoFTools::make_hanging_node_constraints(dofs, continuity);
    add_periodic_constraints(dofs, conditions, continuity);
    homogeneous.copy_from(continuity);
    for (const auto &entry : conditions.dirichlet)
      for (const auto dof : boundary_dofs(entry.first))
        if (!homogeneous.is_constrained(dof))
          homogeneous.add_line(dof);
    continuity.close();
    homogeneous.close();
    has_constraints = sum_over(dofs.get_communicator(), continuity.n_constraints()) > 0;
  }

  /// The relevant degrees of freedom on a part of the boundary.
  dealii::IndexSet boundary_dofs(const BoundaryConditions::Id id) const
  {
    dealii::IndexSet result(dofs.n_dofs());
    std::vector<dealii::types::global_dof_index> indices(dofs.get_fe().n_dofs_per_cell());
    for (const auto &cell : dofs.active_cell_iterators())
      for (const unsigned int f : cell->face_indices())
        if (!cell->is_artificial() && cell->at_boundary(f) && cell->face(f)->boundary_id() == id)
        {
          cell->get_dof_indices(indices);
          for (unsigned int i = 0; i < indices.size(); ++i)
            if (dofs.get_fe().has_support_on_face(i, f))
              result.add_index(indices[i]);
        }
    return result & relevant;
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
    DistributedVector result(dofs.locally_owned_dofs(), relevant, dofs.get_communicator());
    result.copy_locally_owned_data_from(vector);
    distribute(result);
    result.update_ghost_values();
    return result;
  }

  std::shared_ptr<const dealii::Triangulation<dim>> mesh;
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
