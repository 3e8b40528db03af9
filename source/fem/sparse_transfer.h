#pragma once

#include "compatibility/trilinos.h"
#include "fem/cell_directory.h"
#include "fem/element_space.h"

namespace pintoc::internal
{
/**
 * The transfer between two spaces whose cells differ by at most one refinement, as sparse matrices.
 * Its cost follows the cells that exist, however deep they lie.
 */
template <int dim>
class SparseTransfer
{
public:
  /// Collective.
  SparseTransfer(const ElementSpace<dim> &fine, const ElementSpace<dim> &coarse)
    : expansion(empty_matrix(coarse, coarse)), prolongation(empty_matrix(fine, coarse)),
      interpolation(empty_matrix(coarse, fine)), expanded(coarse.vector())
  {
    fill_expansion(coarse);
    fill_evaluation(coarse, fine, fine.homogeneous, prolongation);
    fill_evaluation(fine, coarse, coarse.continuity, interpolation);
  }

  void prolongate_and_add(DistributedVector &fine, const DistributedVector &coarse)
  {
    trilinos::multiply(expansion, coarse, expanded);
    trilinos::multiply_and_add(prolongation, expanded, fine);
  }

  void restrict_and_add(DistributedVector &coarse, const DistributedVector &fine)
  {
    trilinos::multiply_and_add(prolongation, fine, expanded = 0, true);
    trilinos::multiply_and_add(expansion, expanded, coarse, true);
  }

  /// The hanging and periodic entries of @p fine must be filled in.
  void interpolate(DistributedVector &coarse, const DistributedVector &fine) const
  {
    trilinos::multiply(interpolation, fine, coarse);
  }

  using Matrix = trilinos::Matrix;

  /// Unlike the prolongation, it keeps Dirichlet values. It needs the constrained entries filled
  /// in.
  static std::shared_ptr<const Matrix> embedding(const ElementSpace<dim> &fine,
                                                 const ElementSpace<dim> &coarse)
  {
    const auto matrix = std::make_shared<Matrix>(empty_matrix(fine, coarse));
    fill_evaluation(coarse, fine, fine.continuity, *matrix);
    return matrix;
  }

private:
  using Indices = std::vector<dealii::types::global_dof_index>;
  using Cell = typename dealii::DoFHandler<dim>::active_cell_iterator;
  using Geometry = dealii::GeometryInfo<dim>;

  static Matrix empty_matrix(const ElementSpace<dim> &rows, const ElementSpace<dim> &columns)
  {
    return Matrix(rows.dofs.locally_owned_dofs(), columns.dofs.locally_owned_dofs(),
                  communicator_of(rows.dofs), columns.dofs.get_fe().n_dofs_per_cell());
  }

  static dealii::CellId child_id(const Cell &cell, const unsigned int child)
  {
    const dealii::CellId id = cell->id();
    std::vector<std::uint8_t> path(id.get_child_indices().begin(), id.get_child_indices().end());
    path.push_back(child);
    return {id.get_coarse_cell_id(), path};
  }

  /// Each rank holds all cells of the @p source mesh, in the order of SimplexRefinement.
  static auto overlapping_simplices(const ElementSpace<dim> &source, const Cell &cell)
  {
    const std::size_t n_source = source.mesh->n_cells(),
                      n_target = cell->get_triangulation().n_cells();
    const std::size_t first = cell->index() * n_source / n_target;
    std::vector<typename dealii::Triangulation<dim>::cell_iterator> cells;
    for (std::size_t k = 0; k < std::max<std::size_t>(1, n_source / n_target); ++k)
      cells.emplace_back(source.mesh.get(), 0, first + k);
    return cells;
  }

  /// The cells of @p source that overlap this rank's cells of @p target.
  static DofsByCell overlapping_cells(const ElementSpace<dim> &source,
                                      const ElementSpace<dim> &target)
  {
    DofsByCell offered, wanted;
    for (const Cell &cell : source.dofs.active_cell_iterators())
      if (cell->is_locally_owned())
        cell->get_dof_indices(offered[cell->id()] = Indices(cell->get_fe().n_dofs_per_cell()));
    for (const Cell &cell : target.dofs.active_cell_iterators())
      if (cell->is_locally_owned() && source.geometry->is_simplex)
        for (const auto &other : overlapping_simplices(source, cell))
          wanted.try_emplace(other->id());
      else if (cell->is_locally_owned())
      {
        wanted.try_emplace(cell->id());
        if (cell->level() > 0)
          wanted.try_emplace(cell->parent()->id());
        for (unsigned int child = 0; child < Geometry::max_children_per_cell; ++child)
          wanted.try_emplace(child_id(cell, child));
      }
    return look_up_cells(communicator_of(source.dofs), offered, wanted);
  }

  /// The one of @p cells that holds a point of @p cell, and the point's unit coordinates in it.
  static std::pair<const Indices &, dealii::Point<dim>>
  locate(const DofsByCell &cells, const Cell &cell, const dealii::Point<dim> &point)
  {
    const dealii::CellId id = cell->id();
    if (const auto same = cells.find(id); same != cells.end())
      return {same->second, point};
    const unsigned int child = Geometry::child_cell_from_point(point);
    if (const auto finer = cells.find(child_id(cell, child)); finer != cells.end())
      return {finer->second, Geometry::cell_to_child_coordinates(point, child)};
    const auto path = id.get_child_indices();
    return {cells.at(cell->parent()->id()),
            Geometry::child_to_cell_coordinates(point, path[path.size() - 1])};
  }

  /// The same in a @p source mesh of simplices.
  static std::pair<const Indices &, dealii::Point<dim>>
  locate_in_simplices(const DofsByCell &cells, const ElementSpace<dim> &source, const Cell &cell,
                      const dealii::Point<dim> &point)
  {
    if (source.mesh->n_cells() == cell->get_triangulation().n_cells())
      return {cells.at(cell->id()), point};
    const dealii::Point<dim> origin = source.geometry->origin_of(*cell);
    const dealii::Point<dim> place = origin + source.geometry->straight_point(cell, point, origin);
    const auto coordinates_in = [&](const dealii::CellAccessor<dim> &other)
    {
      // The nodes of one level lie at quarters of the other's cells.
      dealii::Point<dim> unit = simplex_coordinates(other, place);
      for (unsigned int d = 0; d < dim; ++d)
        unit[d] = std::round(4 * unit[d]) / 4;
      return unit;
    };
    const auto candidates = overlapping_simplices(source, cell);
    auto best = candidates.front();
    for (const auto &other : candidates)
      if (distance_outside(coordinates_in(*other), true) <
          distance_outside(coordinates_in(*best), true))
        best = other;
    return {cells.at(best->id()), coordinates_in(*best)};
  }

  /// Evaluates functions of @p source at the nodes of @p target, except at the @p skipped ones.
  static void fill_evaluation(const ElementSpace<dim> &source, const ElementSpace<dim> &target,
                              const dealii::AffineConstraints<double> &skipped, Matrix &matrix)
  {
    const DofsByCell cells = overlapping_cells(source, target);
    const auto &nodes = target.dofs.get_fe().get_unit_support_points();
    std::vector<bool> done(target.partitioner->locally_owned_size());
    Indices rows(nodes.size());
    std::vector<double> weights(source.dofs.get_fe().n_dofs_per_cell());
    for (const Cell &cell : target.dofs.active_cell_iterators())
    {
      if (!cell->is_locally_owned())
        continue;
      cell->get_dof_indices(rows);
      for (unsigned int i = 0; i < rows.size(); ++i)
      {
        if (!target.partitioner->in_local_range(rows[i]) || skipped.is_constrained(rows[i]) ||
            done[target.partitioner->global_to_local(rows[i])])
          continue;
        done[target.partitioner->global_to_local(rows[i])] = true;
        const auto [columns, point] = source.geometry->is_simplex
                                        ? locate_in_simplices(cells, source, cell, nodes[i])
                                        : locate(cells, cell, nodes[i]);
        const unsigned int component = target.dofs.get_fe().system_to_component_index(i).first;
        for (unsigned int j = 0; j < weights.size(); ++j)
          weights[j] = source.dofs.get_fe().shape_value_component(j, point, component);
        matrix.set(rows[i], columns, weights, true);
      }
    }
    matrix.compress(dealii::VectorOperation::insert);
  }

  void fill_expansion(const ElementSpace<dim> &space)
  {
    for (const auto row : space.dofs.locally_owned_dofs())
      if (const auto *entries = space.homogeneous.get_constraint_entries(row))
        for (const auto &[column, weight] : *entries)
          expansion.set(row, column, weight);
      else
        expansion.set(row, row, 1);
    expansion.compress(dealii::VectorOperation::insert);
  }

  /// Fills in the constrained entries of a coarse vector.
  Matrix expansion;
  Matrix prolongation, interpolation;
  DistributedVector expanded;
};
} // namespace pintoc::internal
