#pragma once

#include <pintoc/base/scalar_field.h>

#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/fe_simplex_p.h>
#include <deal.II/grid/tria.h>
#include <deal.II/grid/tria_accessor.h>
#include <deal.II/grid/tria_iterator.h>

#include "compatibility/deal_ii.h"

namespace pintoc::internal
{
/// For each coarse cell, how far each of its quadratic nodes is moved. Straight ones have no
/// entries.
using Bulges = std::vector<std::vector<Position>>;

/// What gmsh_mesh() returns.
template <int dim>
struct MeshFromFile
{
  void operator()(dealii::Triangulation<dim> &mesh) const { mesh.copy_triangulation(*straight); }

  std::shared_ptr<const dealii::Triangulation<dim>> straight;

  /// Null if no cell is curved.
  std::shared_ptr<const Bulges> bulges;
};

template <int dim>
std::unique_ptr<dealii::FiniteElement<dim>> lagrange_element(const bool is_simplex,
                                                             const unsigned int degree)
{
  if (is_simplex)
    return std::make_unique<dealii::FE_SimplexP<dim>>(degree);
  return std::make_unique<dealii::FE_Q<dim>>(degree);
}

/// Whether a shape function's node lies on a face. deal.II's simplex elements claim that of all.
template <int dim>
bool lies_on_face(const dealii::FiniteElement<dim> &fe, const unsigned int shape,
                  const unsigned int face)
{
  const auto kind = fe.reference_cell();
  if (kind.is_hyper_cube())
    return fe.has_support_on_face(shape, face);
  // The nodes begin with those of the vertices.
  const dealii::Point<dim> corner = fe.base_element(0).unit_support_point(
    kind.face_to_cell_vertices(face, 0, standard_orientation));
  return std::abs((fe.unit_support_point(shape) - corner) * face_normal<dim>(kind, face)) < 1e-6;
}

/// The unit coordinates of a point in a straight simplex.
template <int dim>
dealii::Point<dim> simplex_coordinates(const dealii::CellAccessor<dim> &cell,
                                       const dealii::Point<dim> &point)
{
  dealii::Tensor<2, dim> edges;
  for (unsigned int d = 0; d < dim; ++d)
    edges[d] = cell.vertex(d + 1) - cell.vertex(0);
  return dealii::Point<dim>((point - cell.vertex(0)) * invert(edges));
}

/// How far unit coordinates lie outside the reference cell. It is not positive inside.
template <int dim>
double distance_outside(const dealii::Point<dim> &unit, const bool is_simplex)
{
  double distance = -1, sum = 0;
  for (unsigned int d = 0; d < dim; ++d)
  {
    sum = is_simplex ? sum + unit[d] : unit[d];
    distance = std::max({distance, -unit[d], sum - 1});
  }
  return std::isfinite(unit.norm()) ? distance : HUGE_VAL;
}

/**
 * The true shapes of a mesh's cells. A triangulation and its refinements stay straight, and each of
 * their cells takes its part of the quadratic map of its coarse cell.
 */
template <int dim>
class CellGeometry
{
public:
  using Cell = typename dealii::Triangulation<dim>::cell_iterator;

  /// Curved simplices need the @p coarse_mesh, unless they are not refined.
  CellGeometry(const bool is_simplex, std::shared_ptr<const Bulges> given,
               std::shared_ptr<const dealii::Triangulation<dim>> coarse_mesh = nullptr)
    : is_simplex(is_simplex), linear(lagrange_element<dim>(is_simplex, 1)),
      element(lagrange_element<dim>(is_simplex, given ? 2 : 1)), bulges(std::move(given)),
      coarse_mesh(std::move(coarse_mesh))
  {
  }

  /**
   * Points relative to this keep the digits of their Jacobians, however far the mesh lies from the
   * origin. It is zero wherever few digits are at stake, which spares them a rounding.
   */
  static dealii::Point<dim> origin_of(const dealii::CellAccessor<dim> &cell)
  {
    const double far = 1000 * cell.vertex(0).distance(cell.vertex(cell.n_vertices() - 1));
    dealii::Point<dim> origin;
    for (unsigned int d = 0; d < dim; ++d)
      origin[d] = std::abs(cell.vertex(0)[d]) > far ? cell.vertex(0)[d] : 0;
    return origin;
  }

  /// The place of @p unit in the straight cell, relative to @p origin.
  dealii::Point<dim> straight_point(const Cell &cell, const dealii::Point<dim> &unit,
                                    const dealii::Point<dim> &origin = {}) const
  {
    dealii::Point<dim> point;
    for (const unsigned int v : cell->vertex_indices())
      point += linear->shape_value(v, unit) * (cell->vertex(v) - origin);
    return point;
  }

  /// The support points of `element`, relative to @p origin.
  std::vector<dealii::Point<dim>> nodes(const Cell &cell, const dealii::Point<dim> &origin) const
  {
    std::vector<dealii::Point<dim>> points(element->n_dofs_per_cell());
    for (unsigned int n = 0; n < points.size(); ++n)
      points[n] = n < cell->n_vertices()
                    ? dealii::Point<dim>(cell->vertex(n) - origin)
                    : straight_point(cell, element->unit_support_point(n), origin);
    if (!bulges)
      return points;
    const Cell coarse = coarse_cell_of(cell);
    const std::vector<Position> &offsets = (*bulges)[coarse->index()];
    for (unsigned int n = 0; n < points.size() && !offsets.empty(); ++n)
    {
      const dealii::Point<dim> unit = is_simplex
                                        ? simplex_coordinates(*coarse, origin + points[n])
                                        : in_coarse_cube(cell, element->unit_support_point(n));
      for (unsigned int k = coarse->n_vertices(); k < offsets.size(); ++k)
        for (unsigned int d = 0; d < dim && offsets[k] != Position{}; ++d)
          points[n][d] += element->shape_value(k, unit) * offsets[k][d];
    }
    return points;
  }

  bool is_curved() const { return bulges != nullptr; }

  const bool is_simplex;

  /// Those of the straight cells, and of the true ones.
  const std::unique_ptr<const dealii::FiniteElement<dim>> linear, element;

private:
  Cell coarse_cell_of(Cell cell) const
  {
    // A refined mesh of simplices has one level, on which the parts of a coarse cell are together.
    if (is_simplex && coarse_mesh)
    {
      const unsigned int parts = cell->get_triangulation().n_cells() / coarse_mesh->n_cells();
      return Cell(coarse_mesh.get(), 0, cell->index() / parts);
    }
    while (cell->level() > 0)
      cell = cell->parent();
    return cell;
  }

  static dealii::Point<dim> in_coarse_cube(const Cell &cell, dealii::Point<dim> unit)
  {
    const dealii::CellId id = cell->id();
    const auto path = id.get_child_indices();
    for (std::size_t level = path.size(); level-- > 0;)
      unit = dealii::GeometryInfo<dim>::child_to_cell_coordinates(unit, path[level]);
    return unit;
  }

  const std::shared_ptr<const Bulges> bulges;
  const std::shared_ptr<const dealii::Triangulation<dim>> coarse_mesh;
};
} // namespace pintoc::internal
