#pragma once

#include <deal.II/fe/fe_values.h>

#include "compatibility/trilinos.h"
#include "fem/element_space.h"
#include "fem/operators.h"

#include <numeric>

namespace pintoc::internal
{
/**
 * Integrals over a region, in the cells or on faces, with the points of the elements. Each cell
 * judges a point from its own side, so that a region whose edges are those of cells is met exactly.
 * The functions are collective in space, and throw ExcInput.
 */
template <int dim>
class RegionRule
{
public:
  using IdsByComponent = std::vector<std::set<BoundaryConditions::Id>>;

  /// Refers to its arguments. With @p ids, the region lies on those faces.
  RegionRule(const ElementSpace<dim> &space, const ScalarField &region, const IdsByComponent *ids)
    : space(space), region(region), ids(ids), indices(space.dofs.get_fe().n_dofs_per_cell())
  {
  }

  /// Whether weights() keep the order of the elements. Otherwise some had to be raised above 0.
  static bool has_accurate_weights(const ElementSpace<dim> &space)
  {
    return is_lobatto(space) || space.base().degree == 1;
  }

  /// For each local entry.
  DistributedVector weights()
  {
    DistributedVector result(space.dofs.locally_owned_dofs(), space.relevant,
                             communicator_of(space.dofs));
    for_each_part(
      [&](const Part &part)
      {
        const dealii::Vector<double> local(part.weights.begin(), part.weights.end());
        space.continuity.distribute_local_to_global(local, part.dofs, result);
      });
    result.compress(dealii::VectorOperation::add);
    return result;
  }

  /// The mass matrix of the cells that lie in the region, with the weights of those that it cuts.
  void assemble(Operators::SparseMatrix &matrix)
  {
    trilinos::Pattern pattern(space.dofs.locally_owned_dofs(), communicator_of(space.dofs));
    for_each_part([&](const Part &part)
                  { space.continuity.add_entries_local_to_global(part.dofs, pattern, false); });
    pattern.compress();
    trilinos::reinit(matrix, pattern);
    for_each_part(
      [&](const Part &part)
      {
        dealii::FullMatrix<double> local =
          part.is_whole ? mass : dealii::FullMatrix<double>(part.dofs.size());
        for (std::size_t i = 0; !part.is_whole && i < part.dofs.size(); ++i)
          local(i, i) = part.weights[i];
        if (!local.all_zero())
          space.continuity.distribute_local_to_global(local, part.dofs, matrix);
      },
      true);
    matrix.compress(dealii::VectorOperation::add);
  }

private:
  using Cell = typename dealii::DoFHandler<dim>::active_cell_iterator;

  /// The points of one component of a cell or face that lie in the region.
  struct Part
  {
    std::vector<dealii::types::global_dof_index> dofs;
    std::vector<double> weights;
    bool is_whole;
  };

  static bool is_lobatto(const ElementSpace<dim> &space)
  {
    return !space.geometry->is_simplex && !space.is_axisymmetric;
  }

  template <int part_dimension>
  dealii::Quadrature<part_dimension> rule() const
  {
    if constexpr (part_dimension > 0)
      if (is_lobatto(space))
        return dealii::Quadrature<part_dimension>(
          dealii::QGaussLobatto<1>(space.base().degree + 1));
    return space.template gauss_rule<part_dimension>();
  }

  /// A shape's weight is its integral, but at least that of its square. Their sum stays the volume.
  std::vector<double> shape_weights(const dealii::FEValuesBase<dim> &values,
                                    const dealii::Point<dim> &origin,
                                    const std::vector<unsigned int> &shapes, const bool needs_mass)
  {
    std::vector<double> integrals(shapes.size()), squares(shapes.size());
    if (needs_mass)
      mass.reinit(shapes.size(), shapes.size());
    for (const unsigned int q : values.quadrature_point_indices())
    {
      const double weight =
        values.JxW(q) * space.circumference(origin + values.quadrature_point(q));
      for (std::size_t i = 0; i < shapes.size(); ++i)
      {
        const double value = values.shape_value(shapes[i], q);
        integrals[i] += weight * (is_lobatto(space) ? std::round(value) : value);
        squares[i] += weight * value * value;
        for (std::size_t j = 0; needs_mass && j < shapes.size(); ++j)
          mass(i, j) += weight * value * values.shape_value(shapes[j], q);
      }
    }
    if (has_accurate_weights(space))
      return integrals;
    const double volume = std::accumulate(integrals.begin(), integrals.end(), 0.);
    for (std::size_t i = 0; i < shapes.size(); ++i)
      integrals[i] = std::max(integrals[i], squares[i]);
    const double sum = std::accumulate(integrals.begin(), integrals.end(), 0.);
    for (double &weight : integrals)
      weight *= sum > 0 ? volume / sum : 0;
    return integrals;
  }

  /// Calls @p visit for each Part that is not empty. If it @p needs_mass, that is in `mass`.
  void for_each_part(const std::function<void(const Part &)> &visit, const bool needs_mass = false)
  {
    using namespace dealii;
    const FiniteElement<dim> &fe = space.base();
    const UpdateFlags flags = update_values | update_quadrature_points | update_JxW_values;
    FEValues<dim> in_cell(*space.mapping, fe, rule<dim>(), flags);
    FEValues<dim> support(*space.mapping, fe, Quadrature<dim>(fe.get_unit_support_points()),
                          update_quadrature_points);
    FEFaceValues<dim> on_face(*space.mapping, fe, rule<dim - 1>(), flags);
    std::vector<unsigned int> all_shapes(fe.n_dofs_per_cell());
    std::iota(all_shapes.begin(), all_shapes.end(), 0);

    Part part;
    const auto add = [&](const Cell &cell, const FEValuesBase<dim> &values,
                         const std::vector<unsigned int> &shapes, const Point<dim> &centre,
                         const BoundaryConditions::Id id)
    {
      // The step towards the centre must outlast rounding.
      const double share =
        std::clamp(rounding_at(as_position(centre)) / cell->minimum_vertex_distance(), 1e-6, 0.5);
      const Point<dim> origin = space.geometry->origin_of(*cell);
      const std::vector<double> weights = shape_weights(values, origin, shapes, needs_mass);
      support.reinit(typename Triangulation<dim>::cell_iterator(cell));
      cell->get_dof_indices(indices);
      for (unsigned int k = 0; k < space.n_components(); ++k)
      {
        part.dofs.clear();
        part.weights.clear();
        for (std::size_t i = 0; i < shapes.size() && (ids == nullptr || (*ids)[k].count(id) > 0);
             ++i)
          if (const Point<dim> point = origin + support.quadrature_point(shapes[i]);
              region.at({as_position(point + share * (centre - point)), cell->material_id(), k},
                        0) > 0)
          {
            part.dofs.push_back(indices[space.index_of(k, shapes[i])]);
            part.weights.push_back(weights[i]);
          }
        part.is_whole = part.dofs.size() == shapes.size();
        if (!part.dofs.empty())
          visit(part);
      }
    };
    const auto add_all = [&]
    {
      for (const Cell &cell : space.dofs.active_cell_iterators())
      {
        const typename Triangulation<dim>::cell_iterator shape = cell;
        if (cell->is_locally_owned() && ids == nullptr)
        {
          in_cell.reinit(shape);
          add(cell, in_cell, all_shapes, cell->center(), 0);
        }
        for (const unsigned int f : cell->face_indices())
          if (ids != nullptr && cell->is_locally_owned() && cell->at_boundary(f))
          {
            on_face.reinit(shape, f);
            add(cell, on_face, space.shapes_on_face(f), cell->face(f)->center(),
                cell->face(f)->boundary_id());
          }
      }
    };
    fail_together<ExcInput>(communicator_of(space.dofs), add_all);
  }

  const ElementSpace<dim> &space;
  const ScalarField &region;
  const IdsByComponent *ids;
  std::vector<dealii::types::global_dof_index> indices;
  dealii::FullMatrix<double> mass;
};
} // namespace pintoc::internal
