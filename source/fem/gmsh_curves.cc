#include "fem/gmsh_curves.h"

#include "fem/positions.h"

#include <algorithm>

namespace pintoc::internal
{
namespace
{
using CornerSet = std::vector<unsigned int>;

/// For each node after the corners, in Gmsh's order, the corners in whose middle it lies.
const std::vector<CornerSet> &middle_nodes(const GmshCells &mesh)
{
  static const std::array<std::vector<CornerSet>, 4> tables = {
    {{{0, 1}, {1, 2}, {2, 3}, {0, 3}, {0, 1, 2, 3}},
     {{0, 1},
      {0, 3},
      {0, 4},
      {1, 2},
      {1, 5},
      {2, 3},
      {2, 6},
      {3, 7},
      {4, 5},
      {4, 7},
      {5, 6},
      {6, 7},
      {0, 1, 2, 3},
      {0, 1, 4, 5},
      {0, 3, 4, 7},
      {1, 2, 5, 6},
      {2, 3, 6, 7},
      {4, 5, 6, 7},
      {0, 1, 2, 3, 4, 5, 6, 7}},
     {{0, 1}, {1, 2}, {0, 2}},
     {{0, 1}, {1, 2}, {0, 2}, {0, 3}, {2, 3}, {1, 3}}}};
  return tables.at((mesh.is_simplex ? 2 : 0) + mesh.dimension - 2);
}

/// An incomplete element has nodes on its edges only, and these determine the others.
Position blended_bulge(const std::vector<CornerSet> &table, const std::vector<Position> &bulges,
                       const CornerSet &corners)
{
  Position sum{};
  for (std::size_t edge = 0; table[edge].size() == 2; ++edge)
    if (std::includes(corners.begin(), corners.end(), table[edge].begin(), table[edge].end()))
      for (unsigned int d = 0; d < 3; ++d)
        sum[d] += 2 * bulges[edge][d] / static_cast<double>(corners.size());
  return sum;
}
} // namespace

void find_bulges(const GmshFile &file, GmshCells &mesh)
{
  std::vector<Position> bulges;
  for (const GmshCells::Cell &cell : mesh.cells)
  {
    const GmshFile::Element &element = file.elements[cell.element];
    if (element.type->order == 1 || mesh.dimension == 1)
      continue;
    const std::size_t *nodes = &file.element_nodes[element.first_node];
    const std::vector<CornerSet> &table = middle_nodes(mesh);
    bulges.clear();
    for (const CornerSet &corners : table)
    {
      const std::size_t place = element.type->n_corners + bulges.size();
      const bool is_given = place < element.type->n_nodes;
      Position bulge = is_given ? Position{} : blended_bulge(table, bulges, corners);
      GmshCells::Vertices key;
      key.fill(GmshCells::no_vertex);
      for (std::size_t k = 0; k < corners.size(); ++k)
      {
        key[k] = mesh.vertex_of_node[nodes[corners[k]]];
        for (unsigned int d = 0; is_given && d < mesh.dimension; ++d)
          bulge[d] += (file.nodes[nodes[place]][d] - mesh.vertices[key[k]][d]) /
                      static_cast<double>(corners.size());
      }
      const double edge = max_distance(mesh.vertices[key[0]], mesh.vertices[key[1]]);
      std::sort(key.begin(), key.end());
      if (max_distance(bulge, {}) > 1e-9 * edge + rounding_at(mesh.vertices[key[0]]))
        mesh.bulges[key] = bulge;
      bulges.push_back(bulge);
    }
  }
}
} // namespace pintoc::internal
