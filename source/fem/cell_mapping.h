#pragma once

#include <deal.II/fe/mapping_q.h>
#include <deal.II/grid/tria_accessor.h>
#include <deal.II/grid/tria_iterator.h>

namespace pintoc::internal
{
/**
 * Maps to a cell's points relative to origin_of() it. Jacobians then keep their digits however far
 * the mesh lies from the origin.
 */
template <int dim>
class CellMapping : public dealii::MappingQ<dim>
{
public:
  CellMapping() : dealii::MappingQ<dim>(1) {}

  /// It is zero wherever few digits are at stake, which spares the points a rounding.
  static dealii::Point<dim> origin_of(const dealii::CellAccessor<dim> &cell)
  {
    const double far = 1000 * cell.diameter();
    dealii::Point<dim> origin;
    for (unsigned int d = 0; d < dim; ++d)
      origin[d] = std::abs(cell.vertex(0)[d]) > far ? cell.vertex(0)[d] : 0;
    return origin;
  }

  std::unique_ptr<dealii::Mapping<dim>> clone() const override
  {
    return std::make_unique<CellMapping>();
  }

  bool preserves_vertex_locations() const override { return false; }

protected:
  std::vector<dealii::Point<dim>> compute_mapping_support_points(
    const typename dealii::Triangulation<dim>::cell_iterator &cell) const override
  {
    const dealii::Point<dim> origin = origin_of(*cell);
    std::vector<dealii::Point<dim>> points(cell->n_vertices());
    for (const unsigned int v : cell->vertex_indices())
      points[v] += cell->vertex(v) - origin;
    return points;
  }
};
} // namespace pintoc::internal
