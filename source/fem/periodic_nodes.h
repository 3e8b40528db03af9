#pragma once

#include <deal.II/dofs/dof_handler.h>
#include <deal.II/lac/affine_constraints.h>

#include "fem/cell_geometry.h"
#include "fem/periodic_faces.h"

/// Periodicity on triangles and tetrahedra, which deal.II lacks. They have no hanging nodes.
namespace pintoc::internal
{
/// The degrees of freedom with one boundary id.
struct SideNodes
{
  template <int dim>
  SideNodes(const dealii::DoFHandler<dim> &dofs, const CellGeometry<dim> &geometry,
            const BoundaryConditions::Id id)
  {
    const dealii::FiniteElement<dim> &fe = dofs.get_fe();
    std::vector<dealii::types::global_dof_index> in_cell(fe.n_dofs_per_cell());
    std::set<dealii::types::global_dof_index> seen;
    for (const auto &cell : dofs.active_cell_iterators())
      for (const unsigned int f : cell->face_indices())
        if (cell->at_boundary(f) && cell->face(f)->boundary_id() == id)
        {
          cell->get_dof_indices(in_cell);
          shortest_edge = std::min(shortest_edge, cell->minimum_vertex_distance());
          for (unsigned int i = 0; i < in_cell.size(); ++i)
            if (lies_on_face(fe, i, f) && seen.insert(in_cell[i]).second)
            {
              indices.push_back(in_cell[i]);
              components.push_back(fe.system_to_component_index(i).first);
              positions.push_back(
                as_position(geometry.straight_point(cell, fe.unit_support_point(i))));
            }
        }
  }

  Position lowest_corner() const
  {
    Position corner = positions.at(0);
    for (const Position &position : positions)
      for (unsigned int d = 0; d < 3; ++d)
        corner[d] = std::min(corner[d], position[d]);
    return corner;
  }

  std::vector<dealii::types::global_dof_index> indices;
  std::vector<unsigned int> components;
  std::vector<Position> positions;
  double shortest_edge = HUGE_VAL;
};

template <int dim>
void join_periodic_nodes(const dealii::DoFHandler<dim> &dofs, const CellGeometry<dim> &geometry,
                         const BoundaryConditions &conditions,
                         dealii::AffineConstraints<double> &constraints)
{
  // A corner may be joined several times, so each node follows its partners to the last one.
  std::map<dealii::types::global_dof_index, dealii::types::global_dof_index> partners;
  const auto last_of = [&](dealii::types::global_dof_index index)
  {
    for (auto next = partners.find(index); next != partners.end(); next = partners.find(index))
      index = next->second;
    return index;
  };
  for (const auto &[first, second] : conditions.periodic)
  {
    const SideNodes kept(dofs, geometry, first), copy(dofs, geometry, second);
    const std::string refusal =
      text("BoundaryConditions::periodic: the faces with boundary id ", second,
           " are not a translated copy of those with id ", first, ": ");
    AssertThrow(kept.indices.size() == copy.indices.size(),
                ExcInput(text(refusal, "they have ", copy.indices.size(), " and ",
                              kept.indices.size(), " nodes.")));
    const Position offset = difference(copy.lowest_corner(), kept.lowest_corner());
    const PointSearch search(kept.positions);
    for (std::size_t i = 0; i < copy.indices.size(); ++i)
    {
      const Position place = difference(copy.positions[i], offset);
      const auto partner = search.find(
        place, matching_tolerance(place, copy.shortest_edge / 2, max_distance(offset, {})),
        [&](const std::size_t k) { return kept.components[k] == copy.components[i]; });
      AssertThrow(partner,
                  ExcInput(text(refusal, "the node at ", place_text(copy.positions[i], dim),
                                " has no match at ", place_text(place, dim), ".")));
      if (const auto from = last_of(copy.indices[i]), to = last_of(kept.indices[*partner]);
          from != to)
        partners[from] = to;
    }
  }
  for (const auto &entry : partners)
  {
    constraints.add_line(entry.first);
    constraints.add_entry(entry.first, last_of(entry.first), 1);
  }
}
} // namespace pintoc::internal
