#pragma once

#include <deal.II/base/quadrature_lib.h>
#include <deal.II/fe/fe_values.h>
#include <deal.II/lac/trilinos_sparsity_pattern.h>

#include "fem/cell_setup.h"
#include "fem/operators.h"

namespace pintoc::internal
{
/// Fills the Operators of one level.
template <int dim>
class Assembler
{
public:
  Assembler(const ElementSpace<dim> &space, const FiniteElementProblem<dim> &problem,
            Operators &operators)
    : space(space), problem(problem), operators(operators), fe(space.dofs.get_fe()),
      communicator(space.dofs.get_communicator()), indices(fe.n_dofs_per_cell()),
      local(indices.size(), indices.size())
  {
  }

  void assemble_matrices()
  {
    describe_entries();
    const dealii::IndexSet &owned = space.dofs.locally_owned_dofs();
    dealii::TrilinosWrappers::SparsityPattern pattern(owned, communicator);
    dealii::DoFTools::make_sparsity_pattern(space.dofs, pattern, space.continuity, false,
                                            rank_in(communicator));
    pattern.compress();
    operators.mass.reinit(pattern);
    operators.stiffness.reinit(pattern);
    fail_together<ExcInput>(communicator,
                            [&]
                            {
                              add_cells();
                              add_robin_terms();
                            });
    operators.mass.compress(dealii::VectorOperation::add);
    operators.stiffness.compress(dealii::VectorOperation::add);
  }

  /// In place of assemble_matrices(), for a level on which nothing is solved.
  void prepare_products()
  {
    describe_entries();
    operators.cells = make_cell_operator(space, [&](const dealii::Point<dim> &point)
                                         { return nonnegative(problem.diffusivity, point); });
    dealii::TrilinosWrappers::SparsityPattern pattern(space.dofs.locally_owned_dofs(),
                                                      communicator);
    for (const auto dof : space.dofs.locally_owned_dofs())
      pattern.add(dof, dof);
    for (const auto &part : problem.boundary.robin)
      add_face_pattern(part.first, pattern);
    pattern.compress();
    operators.stiffness.reinit(pattern);
    fail_together<ExcInput>(communicator, [&] { add_robin_terms(); });
    operators.stiffness.compress(dealii::VectorOperation::add);
  }

  void assemble_boundary_data()
  {
    for (const auto &[id, value] : problem.boundary.dirichlet)
      describe(id, value, operators.dirichlet.emplace_back());
    for (const auto &[id, value] : problem.boundary.neumann)
      add_flux(id, value);
    for (const auto &[id, robin] : problem.boundary.robin)
      add_flux(id, robin.value);
  }

private:
  static double nonnegative(const ScalarField &field, const dealii::Point<dim> &point)
  {
    const double value = field(as_position(point), 0);
    AssertThrow(value >= 0, ExcInput(text(field.name, ": it is negative at (", point, ").")));
    return value;
  }

  void add_to(Operators::SparseMatrix &matrix, const dealii::FullMatrix<double> &entries,
              const std::vector<dealii::types::global_dof_index> &dofs) const
  {
    // For a matrix of zeros, deal.II would put a 1 into constrained rows, whatever the units.
    if (!entries.all_zero())
      space.continuity.distribute_local_to_global(entries, dofs, matrix);
  }

  void describe_entries()
  {
    operators.dimension = dim;
    operators.partitioner = space.partitioner;
    const dealii::IndexSet &owned = space.dofs.locally_owned_dofs();
    for (const auto dof : owned)
    {
      if (space.continuity.is_constrained(dof))
        operators.constrained.push_back(owned.index_within_set(dof));
      if (space.homogeneous.is_constrained(dof))
        operators.fixed.push_back(owned.index_within_set(dof));
    }

    dealii::FEValues<dim> support(fe, dealii::Quadrature<dim>(fe.get_unit_support_points()),
                                  dealii::update_quadrature_points);
    operators.positions.resize(space.partitioner->locally_owned_size());
    for (const auto &cell : space.dofs.active_cell_iterators())
    {
      if (!cell->is_locally_owned())
        continue;
      cell->get_dof_indices(indices);
      support.reinit(cell);
      for (const unsigned int i : support.dof_indices())
        if (space.partitioner->in_local_range(indices[i]))
          operators.positions[space.partitioner->global_to_local(indices[i])] =
            as_position(support.quadrature_point(i));
    }
  }

  void add_robin_terms()
  {
    for (const auto &[id, robin] : problem.boundary.robin)
      add_faces(id, robin.coefficient, operators.stiffness);
  }

  void add_cells()
  {
    using namespace dealii;
    FEValues<dim> values(mapping, fe, QGauss<dim>(fe.degree + 1),
                         update_values | update_gradients | update_quadrature_points |
                           update_JxW_values);
    FullMatrix<double> local_mass = local;
    for (const auto &cell : space.dofs.active_cell_iterators())
    {
      if (!cell->is_locally_owned())
        continue;
      values.reinit(cell);
      const Point<dim> origin = mapping.origin_of(*cell);
      local = 0;
      local_mass = 0;
      for (const unsigned int q : values.quadrature_point_indices())
      {
        const double weight = values.JxW(q);
        AssertThrow(weight > 0, ExcInput(text("FiniteElementProblem::mesh: the cell at (",
                                              cell->center(), ") is twisted or flat.")));
        const double kappa = nonnegative(problem.diffusivity, origin + values.quadrature_point(q));
        for (const unsigned int i : values.dof_indices())
          for (const unsigned int j : values.dof_indices_ending_at(i))
          {
            local(j, i) = local(i, j) +=
              weight * kappa * (values.shape_grad(i, q) * values.shape_grad(j, q));
            local_mass(j, i) = local_mass(i, j) +=
              weight * values.shape_value(i, q) * values.shape_value(j, q);
          }
      }
      cell->get_dof_indices(indices);
      add_to(operators.stiffness, local, indices);
      add_to(operators.mass, local_mass, indices);
    }
  }

  /// Sets `face_dofs` and `face_indices` to the degrees of freedom on each face that it visits.
  template <typename Visitor>
  void for_each_face(const BoundaryConditions::Id id, const Visitor &visit)
  {
    for (const auto &cell : space.dofs.active_cell_iterators())
      for (const unsigned int f : cell->face_indices())
        if (cell->is_locally_owned() && cell->at_boundary(f) && cell->face(f)->boundary_id() == id)
        {
          cell->get_dof_indices(indices);
          face_dofs.clear();
          face_indices.clear();
          for (unsigned int i = 0; i < indices.size(); ++i)
            if (fe.has_support_on_face(i, f))
            {
              face_dofs.push_back(i);
              face_indices.push_back(indices[i]);
            }
          visit(cell, f);
        }
  }

  void add_face_pattern(const BoundaryConditions::Id id,
                        dealii::TrilinosWrappers::SparsityPattern &pattern)
  {
    for_each_face(id, [&](const auto &, unsigned int)
                  { space.continuity.add_entries_local_to_global(face_indices, pattern, false); });
  }

  /// Adds the integral of coefficient * phi_i * phi_j over a part of the boundary.
  void add_faces(const BoundaryConditions::Id id, const ScalarField &coefficient,
                 Operators::SparseMatrix &matrix)
  {
    using namespace dealii;
    FEFaceValues<dim> values(mapping, fe, QGauss<dim - 1>(fe.degree + 1),
                             update_values | update_quadrature_points | update_JxW_values);
    FullMatrix<double> on_face;
    for_each_face(id,
                  [&](const auto &cell, const unsigned int f)
                  {
                    values.reinit(cell, f);
                    const Point<dim> origin = mapping.origin_of(*cell);
                    on_face.reinit(face_dofs.size(), face_dofs.size());
                    for (const unsigned int q : values.quadrature_point_indices())
                    {
                      const double weight =
                        values.JxW(q) *
                        nonnegative(coefficient, origin + values.quadrature_point(q));
                      for (unsigned int i = 0; i < face_dofs.size(); ++i)
                        for (unsigned int j = 0; j < face_dofs.size(); ++j)
                          on_face(i, j) += weight * values.shape_value(face_dofs[i], q) *
                                           values.shape_value(face_dofs[j], q);
                    }
                    add_to(matrix, on_face, face_indices);
                  });
  }

  void describe(const BoundaryConditions::Id id, const ScalarField &field,
                Operators::BoundaryData &data) const
  {
    data.id = id;
    data.field = field;
    for (const auto dof : space.boundary_dofs(id))
      if (space.partitioner->in_local_range(dof) && !space.continuity.is_constrained(dof))
        data.entries.push_back(space.partitioner->global_to_local(dof));
  }

  void add_flux(const BoundaryConditions::Id id, const ScalarField &field)
  {
    if (field.is_zero())
      return;
    Operators::BoundaryData &flux = operators.fluxes.emplace_back();
    describe(id, field, flux);
    dealii::TrilinosWrappers::SparsityPattern pattern(space.dofs.locally_owned_dofs(),
                                                      communicator);
    add_face_pattern(id, pattern);
    pattern.compress();
    flux.mass.reinit(pattern);
    add_faces(id, ScalarField::constant(1), flux.mass);
    flux.mass.compress(dealii::VectorOperation::add);
  }

  const ElementSpace<dim> &space;
  const FiniteElementProblem<dim> &problem;
  Operators &operators;
  const dealii::FiniteElement<dim> &fe;
  const CellMapping<dim> mapping;
  MPI_Comm communicator;
  std::vector<dealii::types::global_dof_index> indices, face_indices;
  std::vector<unsigned int> face_dofs;
  dealii::FullMatrix<double> local;
};
} // namespace pintoc::internal
