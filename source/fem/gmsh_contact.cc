#include "fem/gmsh_contact.h"

#include <pintoc/internal/base/text.h>

#include "fem/point_search.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>

namespace pintoc::internal
{
namespace
{
/// A cell, taken as the space between the planes of its faces.
class CellHull
{
public:
  CellHull(const GmshCells::Cell &cell, const GmshCells &mesh)
    : dimension(mesh.dimension), origin(mesh.vertices[cell.vertices[0]]),
      is_simplex(mesh.is_simplex)
  {
    double shortest_edge = std::numeric_limits<double>::infinity();
    for (unsigned int v = 0; v < mesh.vertices_per_cell(); ++v)
    {
      corners[v] = difference(mesh.vertices[cell.vertices[v]], origin);
      reach = std::max(reach, max_distance(corners[v], {}));
      for (unsigned int other = 0; other < v; ++other)
        shortest_edge = std::min(shortest_edge, max_distance(corners[v], corners[other]));
    }
    tolerance = matching_tolerance(origin, shortest_edge);
    reach += tolerance;
  }

  bool contains(const Position &point) const
  {
    const Position offset = difference(point, origin);
    for (unsigned int f = 0; f < (is_simplex ? dimension + 1 : 2 * dimension); ++f)
      if ((is_simplex ? height_opposite(offset, f) : height_above_face(offset, f / 2, f % 2 == 1)) >
          tolerance)
        return false;
    return true;
  }

  unsigned int dimension;
  /// No coordinate of a point in the cell is farther from `origin` than `reach`.
  Position origin;
  double reach = 0;

private:
  double height_above_face(const Position &point, const unsigned int direction,
                           const bool upper) const
  {
    // The face's own axes, completed by unit vectors beyond the dimension.
    std::array<Position, 3> axes = {{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};
    std::fill_n(axes.begin(), dimension, Position{});
    Position centre{};
    for (unsigned int v = 0; v < 1U << dimension; ++v)
      for (unsigned int c = 0; c < 3 && ((v >> direction & 1U) != 0) == upper; ++c)
      {
        centre[c] += corners[v][c] / (1U << (dimension - 1));
        for (unsigned int d = 0; d < dimension; ++d)
          axes[d][c] += corners[v | 1U << d][c] - corners[v][c];
      }
    const Position normal = cross_product(axes[(direction + 1) % 3], axes[(direction + 2) % 3]);
    return (upper ? 1 : -1) * dot_product(normal, difference(point, centre)) /
           std::sqrt(dot_product(normal, normal));
  }

  /// Above the face of a simplex that lies opposite a vertex.
  double height_opposite(const Position &point, const unsigned int vertex) const
  {
    const auto corner = [&](const unsigned int k)
    { return corners[(vertex + k) % (dimension + 1)]; };
    const Position normal =
      cross_product(difference(corner(2), corner(1)),
                    dimension == 2 ? Position{0, 0, 1} : difference(corner(3), corner(1)));
    const double inward = dot_product(normal, difference(corner(0), corner(1)));
    return dot_product(normal, difference(point, corner(1))) /
           std::copysign(std::sqrt(dot_product(normal, normal)), -inward);
  }

  bool is_simplex;

  /// Relative to `origin`.
  std::array<Position, 8> corners{};
  double tolerance;
};
} // namespace

MeshParts::MeshParts(const std::size_t n_cells) : leaders(n_cells), n_parts(n_cells)
{
  std::iota(leaders.begin(), leaders.end(), 0);
}

void MeshParts::join(const unsigned int cell, const unsigned int other)
{
  const unsigned int first = part_of(cell), second = part_of(other);
  n_parts -= first != second ? 1 : 0;
  leaders[std::max(first, second)] = std::min(first, second);
}

unsigned int MeshParts::part_of(unsigned int cell)
{
  while (leaders[cell] != cell)
    cell = leaders[cell] = leaders[leaders[cell]];
  return cell;
}

void check_parts_are_apart(const GmshCells &mesh, MeshParts &parts, const OpenFaces &faces)
{
  if (parts.count() == 1)
    return;
  const PointSearch search(faces.centres);
  for (unsigned int cell = 0; cell < mesh.cells.size(); ++cell)
  {
    const CellHull hull(mesh.cells[cell], mesh);
    const auto intrudes = [&](const std::size_t face)
    {
      return parts.part_of(faces.cells[face]) != parts.part_of(cell) &&
             hull.contains(faces.centres[face]);
    };
    if (const auto face = search.find(hull.origin, hull.reach, intrudes))
      throw GmshError(text("two parts touch or overlap at ",
                           place_text(faces.centres[*face], mesh.dimension),
                           " without sharing their nodes. Join them with Coherence or "
                           "BooleanFragments. If they are meant to be apart, put the faces of both "
                           "sides into physical groups."));
  }
}
} // namespace pintoc::internal
