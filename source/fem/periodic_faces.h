#pragma once

#include <pintoc/base/exceptions.h>
#include <pintoc/fem/boundary_conditions.h>
#include <pintoc/internal/base/text.h>

#include "compatibility/deal_ii.h"
#include "fem/point_search.h"

#include <bitset>

/// deal.II's collect_periodic_faces compares all faces with all, and to an absolute tolerance.
namespace pintoc::internal
{
template <int dim>
Position as_position(const dealii::Point<dim> &point)
{
  Position position{};
  for (unsigned int d = 0; d < dim; ++d)
    position[d] = point[d];
  return position;
}

/// The coarse faces that have one boundary id.
template <typename Mesh>
struct PeriodicSide
{
  static constexpr int dim = Mesh::dimension;

  PeriodicSide(const Mesh &mesh, const BoundaryConditions::Id id)
  {
    for (const auto &cell : mesh.cell_iterators_on_level(0))
      for (const unsigned int f : cell->face_indices())
        if (cell->at_boundary(f) && cell->face(f)->boundary_id() == id)
          faces.emplace_back(cell, f);
  }

  auto face(const std::size_t i) const { return faces[i].first->face(faces[i].second); }

  dealii::Point<dim> centre() const
  {
    // A sum of differences keeps its digits far from the origin.
    const dealii::Point<dim> first = face(0)->center();
    dealii::Tensor<1, dim> sum;
    for (std::size_t i = 0; i < faces.size(); ++i)
      sum += face(i)->center() - first;
    return first + sum / static_cast<double>(faces.size());
  }

  /// A point has no edges, so there the cell stands in.
  double shortest_edge(const std::size_t i) const
  {
    if constexpr (dim == 1)
      return faces[i].first->diameter();
    else
      return face(i)->minimum_vertex_distance();
  }

  std::vector<std::pair<typename Mesh::cell_iterator, unsigned int>> faces;
};

/// In deal.II's flags of orientation, flip and rotation.
constexpr std::bitset<3> unturned_face = 1;

/// The vertex of a face's partner that its own @p vertex is moved onto.
template <int dim>
unsigned int partner_vertex(const unsigned int vertex, const std::bitset<3> flags)
{
  if (dim == 3)
    return dealii::GeometryInfo<3>::real_to_standard_face_vertex(vertex, flags[0], flags[1],
                                                                 flags[2]);
  return flags[1] ? 1 - vertex : vertex;
}

/// The flags with which @p offset moves one face onto another.
template <int dim, typename Face>
std::optional<std::bitset<3>> face_alignment(const Face &from, const Face &to,
                                             const dealii::Tensor<1, dim> &offset,
                                             const double tolerance)
{
  // The unturned face comes first. An edge can only be flipped.
  constexpr std::array<unsigned int, 8> candidates = {1, 3, 5, 7, 0, 2, 4, 6};
  for (unsigned int c = 0; c < (dim == 3 ? candidates.size() : dim); ++c)
  {
    const std::bitset<3> flags = candidates[c];
    bool agree = true;
    for (unsigned int v = 0; v < dealii::GeometryInfo<dim>::vertices_per_face; ++v)
      agree =
        agree && max_distance(as_position(from->vertex(v) + offset),
                              as_position(to->vertex(partner_vertex<dim>(v, flags)))) <= tolerance;
    if (agree)
      return flags;
  }
  return std::nullopt;
}

/// The matching coarse faces of all periodic pairs, in a Triangulation or a DoFHandler, and the
/// flags of each pair.
template <typename Mesh>
auto periodic_faces(const Mesh &mesh, const BoundaryConditions &conditions)
{
  constexpr int dim = Mesh::dimension;
  std::vector<dealii::GridTools::PeriodicFacePair<typename Mesh::cell_iterator>> pairs;
  std::vector<std::bitset<3>> alignments;
  for (const auto &[first, second] : conditions.periodic)
  {
    const std::string refusal =
      text("BoundaryConditions::periodic: the faces with boundary id ", second,
           " are not a translated copy of those with id ", first, ": ");
    const PeriodicSide<Mesh> from(mesh, first), to(mesh, second);
    const std::size_t n_faces = from.faces.size();
    AssertThrow(
      n_faces > 0 && n_faces == to.faces.size(),
      ExcInput(text(refusal, "there are ", to.faces.size(), " and ", n_faces, " of them.")));
    const dealii::Tensor<1, dim> offset = to.centre() - from.centre();
    std::vector<Position> centres(n_faces);
    for (std::size_t i = 0; i < n_faces; ++i)
      centres[i] = as_position(to.face(i)->center());
    const PointSearch search(std::move(centres));

    std::vector<bool> taken(n_faces);
    for (std::size_t i = 0; i < n_faces; ++i)
    {
      const Position here = as_position(from.face(i)->center());
      const Position there = as_position(from.face(i)->center() + offset);
      const double edge = from.shortest_edge(i);
      const double tolerance = std::max(matching_tolerance(here, edge, offset.norm()),
                                        matching_tolerance(there, edge, offset.norm()));
      const auto partner =
        search.find(there, tolerance, [&](const std::size_t face) { return !taken[face]; });
      const auto flags =
        partner ? face_alignment(from.face(i), to.face(*partner), offset, tolerance) : std::nullopt;
      AssertThrow(flags, ExcInput(text(refusal, "the face at ", place_text(here, dim),
                                       " has no match at ", place_text(there, dim), ".")));
      taken[*partner] = true;
      const auto &[cell, face] = from.faces[i];
      const auto &[other_cell, other_face] = to.faces[*partner];
      pairs.push_back({{cell, other_cell}, {face, other_face}, {}, dealii::FullMatrix<double>()});
      std::vector<unsigned int> partners(dealii::GeometryInfo<dim>::vertices_per_face);
      for (unsigned int v = 0; v < partners.size(); ++v)
        partners[v] = partner_vertex<dim>(v, *flags);
      orient(pairs.back(), *flags, partners);
      alignments.push_back(*flags);
    }
  }
  return std::pair(pairs, alignments);
}
} // namespace pintoc::internal
