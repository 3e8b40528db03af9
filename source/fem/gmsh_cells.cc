#include "fem/gmsh_cells.h"

#include <pintoc/internal/base/text.h>

#include "fem/gmsh_curves.h"
#include "fem/positions.h"

#include <algorithm>
#include <cmath>
#include <set>

namespace pintoc::internal
{
namespace
{
/// Returns whether the cells are triangles or tetrahedra.
bool check_cell_types(const GmshFile &file, const unsigned int dimension)
{
  const GmshElementType *highest = nullptr;
  std::map<unsigned int, std::string> shapes;
  for (const GmshFile::Element &element : file.elements)
  {
    const GmshElementType &type = *element.type;
    if (highest == nullptr || type.dimension > highest->dimension)
      highest = &type;
    if (type.dimension == dimension)
      shapes.try_emplace(type.n_corners, type.plural);
  }
  if (highest != nullptr && highest->dimension > dimension)
    throw GmshError(
      text("it has ", highest->plural, ", but the problem's dimension is ", dimension, "."));
  if (highest == nullptr || highest->dimension < dimension)
    throw GmshError(text(
      "it has ", highest == nullptr ? "no elements" : text("nothing above ", highest->plural),
      ", but the problem's dimension is ", dimension, ". Mesh with 'gmsh -", dimension,
      "'. Once there is a physical group, Gmsh saves only what is in one, so the domain needs a "
      "Physical ",
      std::array{"Curve", "Surface", "Volume"}[dimension - 1], " too."));
  const unsigned int n_corners = shapes.begin()->first;
  if (shapes.size() == 1 && (n_corners == 1U << dimension || n_corners == dimension + 1))
    return dimension > 1 && n_corners == dimension + 1;
  std::vector<std::string> names(shapes.size());
  std::transform(shapes.begin(), shapes.end(), names.begin(),
                 [](const auto &shape) { return shape.second; });
  throw GmshError(text(
    "it has ", joined(names, " and "),
    dimension == 2 ? ". Have Gmsh make only triangles, without Recombine, or only quadrilaterals, "
                     "with Mesh.RecombineAll = 1 and Mesh.SubdivisionAlgorithm = 1."
                   : ". Have Gmsh make only tetrahedra, without Recombine, or only hexahedra, "
                     "with Mesh.SubdivisionAlgorithm = 2."));
}

void collect_vertices(const GmshFile &file, GmshCells &mesh)
{
  std::vector<bool> used(file.nodes.size());
  for (const GmshFile::Element &element : file.elements)
    if (element.type->dimension == mesh.dimension)
      for (unsigned int n = 0; n < element.type->n_corners; ++n)
        used[file.element_nodes[element.first_node + n]] = true;
  mesh.vertex_of_node.assign(file.nodes.size(), GmshCells::no_vertex);
  for (std::size_t n = 0; n < file.nodes.size(); ++n)
    if (used[n])
    {
      mesh.vertex_of_node[n] = mesh.vertices.size();
      mesh.vertices.push_back(file.nodes[n]);
    }
}

/// Zeroes the coordinates beyond the dimension, in which the vertices must agree.
void flatten(GmshCells &mesh)
{
  const Position first = mesh.vertices.front();
  double extent = 0;
  for (const Position &vertex : mesh.vertices)
    extent = std::max(extent, max_distance(vertex, first));
  constexpr double share_of_extent = 1e-9;
  const double tolerance = share_of_extent * extent + rounding_at(first);
  for (Position &vertex : mesh.vertices)
    for (unsigned int d = mesh.dimension; d < 3; ++d)
    {
      if (std::abs(vertex[d] - first[d]) > tolerance)
        throw GmshError(text("its nodes differ in ", "xyz"[d], ", but the problem's dimension is ",
                             mesh.dimension, "."));
      vertex[d] = 0;
    }
}

/// The Jacobian's determinant at the centre, up to a positive factor.
double orientation_of(const GmshCells::Cell &cell, const GmshCells &mesh)
{
  // Only differences of vertices enter, which stay exact far from the origin.
  std::array<Position, 3> axes{};
  for (unsigned int d = 0; d < 3; ++d)
  {
    axes[d][d] = d < mesh.dimension ? 0 : 1;
    if (mesh.is_simplex && d < mesh.dimension)
      axes[d] = difference(mesh.vertices[cell.vertices[d + 1]], mesh.vertices[cell.vertices[0]]);
    for (unsigned int v = 0; !mesh.is_simplex && d < mesh.dimension && v < 1U << mesh.dimension;
         ++v)
      for (unsigned int c = 0; c < 3; ++c)
        axes[d][c] +=
          mesh.vertices[cell.vertices[v | 1U << d]][c] - mesh.vertices[cell.vertices[v]][c];
  }
  return dot_product(axes[0], cross_product(axes[1], axes[2]));
}

/// Checkpoints know an unknown by its place in a cell, so this order of vertices must not change.
GmshCells::Cell oriented_cell(const GmshFile &file, const std::size_t element,
                              const GmshCells &mesh)
{
  using Corners = std::array<unsigned int, 8>;
  // For each dimension, the corner in Gmsh's order that becomes each vertex; then its mirror image.
  constexpr std::array<std::array<Corners, 2>, 3> orders = {
    {{{{0, 1}, {1, 0}}},
     {{{0, 1, 3, 2}, {0, 3, 1, 2}}},
     {{{0, 1, 4, 5, 3, 2, 7, 6}, {4, 5, 0, 1, 7, 6, 3, 2}}}}};
  constexpr std::array<Corners, 2> simplex_orders = {{{0, 1, 2, 3}, {0, 2, 1, 3}}};
  GmshCells::Cell cell{{}, element};
  cell.vertices.fill(GmshCells::no_vertex);
  const std::size_t *nodes = &file.element_nodes[file.elements[element].first_node];
  const unsigned int n_vertices = mesh.vertices_per_cell();
  bool distinct = true;
  for (unsigned int v = 1; v < n_vertices; ++v)
    distinct = distinct && std::find(nodes, nodes + v, nodes[v]) == nodes + v;
  for (const Corners &order : mesh.is_simplex ? simplex_orders : orders[mesh.dimension - 1])
  {
    for (unsigned int v = 0; v < n_vertices; ++v)
      cell.vertices[v] = mesh.vertex_of_node[nodes[order[v]]];
    if (distinct && orientation_of(cell, mesh) > 0)
      return cell;
  }
  throw GmshError(text("element ", file.elements[element].tag, ", at ",
                       place_text(file.nodes[nodes[0]], mesh.dimension),
                       distinct ? ", is twisted or flat." : ", has a node twice."));
}

/// Keeps the first of the copies that format 2 makes of a cell in several groups.
void drop_repeated_cells(const GmshFile &file, GmshCells &mesh)
{
  std::vector<GmshCells::Cell> &cells = mesh.cells;
  std::vector<std::pair<std::array<unsigned int, 8>, std::size_t>> keys;
  keys.reserve(cells.size());
  for (std::size_t c = 0; c < cells.size(); ++c)
  {
    auto &vertices = keys.emplace_back(cells[c].vertices, c).first;
    std::sort(vertices.begin(), vertices.end());
  }
  std::sort(keys.begin(), keys.end());
  for (std::size_t k = 1; k < keys.size(); ++k)
    if (keys[k].first == keys[k - 1].first)
    {
      const auto groups_of = [&](const std::size_t key)
      { return file.group_lists[file.elements[cells[keys[key].second].element].groups]; };
      if (const std::vector<unsigned int> groups = groups_of(k); groups != groups_of(k - 1))
        mesh.groups.hidden_materials.insert(groups.begin(), groups.end());
      cells[keys[k].second].vertices[0] = GmshCells::no_vertex;
    }
  cells.erase(std::remove_if(cells.begin(), cells.end(),
                             [](const auto &cell)
                             { return cell.vertices[0] == GmshCells::no_vertex; }),
              cells.end());
}

void list_groups(const GmshFile &file, GmshCells &mesh)
{
  std::set<std::pair<unsigned int, std::size_t>> lists;
  for (const GmshFile::Element &element : file.elements)
    lists.emplace(element.type->dimension, element.groups);
  for (const auto &[dimension, index] : lists)
  {
    const std::vector<unsigned int> &groups = file.group_lists[index];
    if (dimension == mesh.dimension && groups.empty())
      mesh.groups.materials.names[0];
    for (const unsigned int group : groups)
    {
      const auto name = file.group_names.find({dimension, group});
      if (dimension + 1 >= mesh.dimension)
        (dimension == mesh.dimension ? mesh.groups.materials : mesh.groups.boundaries)
          .names[group] = name == file.group_names.end() ? "" : name->second;
      if (dimension == mesh.dimension && group != groups.front())
        mesh.groups.hidden_materials.insert(group);
    }
  }
}
} // namespace

GmshCells gmsh_cells(const GmshFile &file, const unsigned int dimension)
{
  GmshCells mesh{dimension, {}, {}, {}, check_cell_types(file, dimension)};
  collect_vertices(file, mesh);
  flatten(mesh);
  for (std::size_t e = 0; e < file.elements.size(); ++e)
    if (file.elements[e].type->dimension == dimension)
      mesh.cells.push_back(oriented_cell(file, e, mesh));
  drop_repeated_cells(file, mesh);
  list_groups(file, mesh);
  find_bulges(file, mesh);
  return mesh;
}
} // namespace pintoc::internal
