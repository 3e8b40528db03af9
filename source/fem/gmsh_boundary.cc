#include "fem/gmsh_boundary.h"

#include <pintoc/internal/base/text.h>

#include "fem/gmsh_contact.h"
#include "fem/positions.h"

#include <algorithm>
#include <tuple>
#include <utility>

namespace pintoc::internal
{
namespace
{
/// A face as one of its cells sees it.
struct CellFace
{
  FaceKey key;
  unsigned int cell;
  /// Tells the two sides of the face apart.
  bool side;

  bool operator<(const CellFace &other) const
  {
    return std::tie(key, side) < std::tie(other.key, other.side);
  }
};

CellFace face_of(const GmshCells &mesh, const unsigned int cell, const unsigned int direction,
                 const bool upper)
{
  // Both ends of an edge, or a walk around a quadrilateral, in the directions after the normal.
  const unsigned int n = 1U << (mesh.dimension - 1), start = upper ? 1U << direction : 0;
  const unsigned int u = 1U << (direction + 1) % mesh.dimension;
  const unsigned int v = 1U << (direction + 2) % mesh.dimension;
  const FaceKey walk = {start, start | u, start | u | v, start | v};
  CellFace face{{}, cell, upper};
  FaceKey &key = face.key;
  key.fill(GmshCells::no_vertex);
  for (unsigned int i = 0; i < n; ++i)
    key[i] = mesh.cells[cell].vertices[walk[i]];

  // Neighbours walk their face in opposite senses, as seen from the outside of each.
  const auto least = std::min_element(key.begin(), key.end()) - key.begin();
  if (mesh.dimension == 2)
    face.side ^= (least == 0) ^ (direction == 0);
  else if (mesh.dimension == 3)
    face.side ^= key[(least + 1) % 4] < key[(least + 3) % 4];
  std::sort(key.begin(), key.end());
  return face;
}

/// The face of a simplex that lies opposite one of its vertices.
CellFace face_opposite(const GmshCells &mesh, const unsigned int cell, const unsigned int vertex)
{
  CellFace face{{}, cell, vertex % 2 == 1};
  FaceKey &key = face.key;
  key.fill(GmshCells::no_vertex);
  for (unsigned int i = 0; i < mesh.dimension; ++i)
  {
    key[i] = mesh.cells[cell].vertices[i < vertex ? i : i + 1];
    // Each exchange of two vertices turns the face over.
    for (unsigned int j = 0; j < i; ++j)
      face.side ^= key[j] > key[i];
  }
  std::sort(key.begin(), key.end());
  return face;
}

Position centre_of(const FaceKey &key, const GmshCells &mesh)
{
  const unsigned int n = mesh.vertices_per_face();
  Position centre{};
  for (unsigned int i = 0; i < n; ++i)
    for (unsigned int d = 0; d < 3; ++d)
      centre[d] += mesh.vertices[key[i]][d] / n;
  return centre;
}

std::string face_place(const FaceKey &key, const GmshCells &mesh)
{
  return place_text(centre_of(key, mesh), mesh.dimension);
}

std::vector<CellFace> sorted_faces(const GmshCells &mesh)
{
  std::vector<CellFace> faces;
  faces.reserve(mesh.cells.size() * 2 * mesh.dimension);
  for (unsigned int cell = 0; cell < mesh.cells.size(); ++cell)
    for (unsigned int f = 0; f < (mesh.is_simplex ? mesh.dimension + 1 : 2 * mesh.dimension); ++f)
      faces.push_back(mesh.is_simplex ? face_opposite(mesh, cell, f)
                                      : face_of(mesh, cell, f / 2, f % 2 == 1));
  std::sort(faces.begin(), faces.end());
  return faces;
}

std::string group_text(const GmshFile &file, const unsigned int dimension, const unsigned int group)
{
  const auto name = file.group_names.find({dimension, group});
  return name == file.group_names.end() ? text(group) : text(group, " (", name->second, ")");
}

void assign_groups(const GmshFile &file, const GmshCells &mesh, const std::vector<CellFace> &faces,
                   std::map<FaceKey, unsigned int> &ids)
{
  for (const GmshFile::Element &element : file.elements)
  {
    const GmshElementType &type = *element.type;
    if (type.dimension + 1 != mesh.dimension || file.group_lists[element.groups].empty())
      continue;
    FaceKey key;
    key.fill(GmshCells::no_vertex);
    for (unsigned int n = 0; n < type.n_corners; ++n)
      key[n] = mesh.vertex_of_node[file.element_nodes[element.first_node + n]];
    std::sort(key.begin(), key.end());
    // A curve or surface that is not embedded in the domain has nodes of its own.
    if (key[type.n_corners - 1] == GmshCells::no_vertex)
      continue;
    const auto face = std::lower_bound(faces.begin(), faces.end(), CellFace{key, 0, false});
    if (face == faces.end() || face->key != key)
      throw GmshError(text("element ", element.tag, ", at ",
                           place_text(mesh.vertices[key[0]], mesh.dimension),
                           ", is in a physical group, but is not a face of any cell."));
    const auto boundary = ids.find(key);
    if (boundary == ids.end())
      continue;
    for (const unsigned int group : file.group_lists[element.groups])
      if (const unsigned int before = std::exchange(boundary->second, group);
          before != 0 && before != group)
        throw GmshError(text("the boundary face at ", face_place(key, mesh),
                             " is in the physical groups ",
                             group_text(file, type.dimension, before), " and ",
                             group_text(file, type.dimension, group),
                             ", but can have only one boundary id. Put it into one of them."));
  }
}
} // namespace

std::map<FaceKey, unsigned int> gmsh_boundary_ids(const GmshFile &file, const GmshCells &mesh)
{
  const std::vector<CellFace> faces = sorted_faces(mesh);
  const auto tag_of = [&](const CellFace &face)
  { return file.elements[mesh.cells[face.cell].element].tag; };
  std::vector<CellFace> boundary;
  MeshParts parts(mesh.cells.size());
  std::map<FaceKey, unsigned int> ids;
  for (std::size_t f = 0; f < faces.size(); ++f)
  {
    const CellFace &face = faces[f];
    const bool like_last = f > 0 && faces[f - 1].key == face.key;
    if (like_last && faces[f - 1].side == face.side)
      throw GmshError(text("the elements ", tag_of(faces[f - 1]), " and ", tag_of(face),
                           " overlap at ", face_place(face.key, mesh), "."));
    if (like_last)
      parts.join(faces[f - 1].cell, face.cell);
    else if (f + 1 == faces.size() || faces[f + 1].key != face.key)
    {
      boundary.push_back(face);
      ids.emplace_hint(ids.end(), face.key, 0);
    }
  }
  assign_groups(file, mesh, faces, ids);

  // A group shows that a face is meant to be a boundary.
  OpenFaces in_no_group;
  for (const CellFace &face : boundary)
    if (ids.at(face.key) == 0)
    {
      in_no_group.centres.push_back(centre_of(face.key, mesh));
      in_no_group.cells.push_back(face.cell);
    }
  check_parts_are_apart(mesh, parts, in_no_group);
  return ids;
}
} // namespace pintoc::internal
