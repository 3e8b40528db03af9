#pragma once

#include "compatibility/mapping.h"
#include "fem/cell_geometry.h"

namespace pintoc::internal
{
/// One of deal.II's mappings on the nodes of a CellGeometry, to which it refers.
template <int dim, typename Base>
class CellMapping : public MappingOnNodes<dim, Base>
{
public:
  template <typename Argument>
  CellMapping(const Argument &argument, const CellGeometry<dim> &geometry, const bool is_relative)
    : MappingOnNodes<dim, Base>(argument), geometry(geometry), is_relative(is_relative)
  {
  }

  std::unique_ptr<dealii::Mapping<dim>> clone() const override
  {
    return std::make_unique<CellMapping>(*this);
  }

  bool preserves_vertex_locations() const override { return false; }

protected:
  std::vector<dealii::Point<dim>>
  nodes_of(const typename CellGeometry<dim>::Cell &cell) const override
  {
    return geometry.nodes(cell, is_relative ? geometry.origin_of(*cell) : dealii::Point<dim>());
  }

private:
  const CellGeometry<dim> &geometry;
  const bool is_relative;
};

/// If it @p is_relative, its points count from CellGeometry::origin_of() their cell.
template <int dim>
std::unique_ptr<dealii::Mapping<dim>> make_mapping(const CellGeometry<dim> &geometry,
                                                   const bool is_relative)
{
  if (geometry.is_simplex)
    return std::make_unique<CellMapping<dim, dealii::MappingFE<dim>>>(*geometry.element, geometry,
                                                                      is_relative);
  return std::make_unique<CellMapping<dim, dealii::MappingQ<dim>>>(geometry.element->degree,
                                                                   geometry, is_relative);
}
} // namespace pintoc::internal
