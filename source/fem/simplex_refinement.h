#pragma once

#include <deal.II/grid/tria.h>
#include <deal.II/grid/tria_accessor.h>
#include <deal.II/grid/tria_iterator.h>

#include <map>

namespace pintoc::internal
{
/**
 * Halves the edges of triangles or tetrahedra. The result has one level, on which the children of
 * cell k are those from k 2^dim on. deal.II 9.4 splits each inner octahedron along a fixed
 * diagonal, which flattens the tetrahedra until the order of convergence is lost. Here it is the
 * shortest.
 */
template <int dim>
class SimplexRefinement
{
public:
  static void refine(dealii::Triangulation<dim> &mesh)
  {
    SimplexRefinement refinement(mesh);
    mesh.clear();
    mesh.create_triangulation(refinement.vertices, refinement.cells, refinement.boundary);
  }

private:
  using Corners = std::vector<unsigned int>;

  explicit SimplexRefinement(const dealii::Triangulation<dim> &mesh) : vertices(mesh.get_vertices())
  {
    for (const auto &cell : mesh.active_cell_iterators())
    {
      for (Corners &child : children(corners_of(*cell)))
      {
        if (is_inverted(child))
          std::swap(child[0], child[1]);
        cells.emplace_back().vertices.assign(child.begin(), child.end());
        cells.back().material_id = cell->material_id();
      }
      for (const unsigned int f : cell->face_indices())
        if (const auto face = cell->face(f); face->at_boundary())
          for (const Corners &child : children(corners_of(*face)))
            add_face(child, face->boundary_id());
    }
  }

  template <typename Accessor>
  static Corners corners_of(const Accessor &simplex)
  {
    Corners corners;
    for (const unsigned int v : simplex.vertex_indices())
      corners.push_back(simplex.vertex_index(v));
    return corners;
  }

  unsigned int midpoint(const unsigned int a, const unsigned int b)
  {
    if (a == b)
      return a;
    const auto [entry, is_new] = midpoints.try_emplace(std::minmax(a, b), vertices.size());
    if (is_new)
      vertices.push_back((vertices[a] + vertices[b]) / 2);
    return entry->second;
  }

  /// Of a line, a triangle or a tetrahedron.
  std::vector<Corners> children(Corners corners)
  {
    std::vector<Corners> result;
    for (const unsigned int kept : corners)
    {
      Corners &child = result.emplace_back();
      for (const unsigned int other : corners)
        child.push_back(midpoint(kept, other));
    }
    const auto middle = [&](const unsigned int i, const unsigned int j)
    { return midpoint(corners[i], corners[j]); };
    if (corners.size() == 3)
      result.push_back({middle(0, 1), middle(1, 2), middle(2, 0)});
    if (corners.size() < 4)
      return result;

    Corners best;
    double shortest = HUGE_VAL;
    for (unsigned int turn = 0; turn < 3; ++turn)
    {
      // Rounding must not decide between diagonals of one length.
      const double length = vertices[middle(0, 1)].distance(vertices[middle(2, 3)]);
      if (length < (1 - 1e-6) * shortest)
        std::tie(best, shortest) = std::pair(corners, length);
      std::rotate(corners.begin() + 1, corners.begin() + 2, corners.end());
    }
    corners = best;
    const Corners ring = {middle(0, 2), middle(0, 3), middle(1, 3), middle(1, 2)};
    for (unsigned int k = 0; k < 4; ++k)
      result.push_back({middle(0, 1), middle(2, 3), ring[k], ring[(k + 1) % 4]});
    return result;
  }

  bool is_inverted(const Corners &corners) const
  {
    dealii::Tensor<2, dim> edges;
    for (unsigned int d = 0; d < dim; ++d)
      edges[d] = vertices[corners[d + 1]] - vertices[corners[0]];
    return determinant(edges) < 0;
  }

  void add_face(const Corners &corners, const dealii::types::boundary_id id)
  {
    const auto add_to = [&](auto &faces)
    {
      faces.emplace_back().vertices.assign(corners.begin(), corners.end());
      faces.back().boundary_id = id;
    };
    dim == 2 ? add_to(boundary.boundary_lines) : add_to(boundary.boundary_quads);
  }

  std::vector<dealii::Point<dim>> vertices;
  std::map<std::pair<unsigned int, unsigned int>, unsigned int> midpoints;
  std::vector<dealii::CellData<dim>> cells;
  dealii::SubCellData boundary;
};
} // namespace pintoc::internal
