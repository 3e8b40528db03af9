#pragma once

#include "base/mesh_groups.h"
#include "fem/gmsh_file.h"

namespace pintoc::internal
{
/// The cells of a Gmsh file, which all have one shape.
struct GmshCells
{
  /// Stands for a node that no cell has, and fills arrays that are too long for the dimension.
  static constexpr unsigned int no_vertex = ~0U;

  using Vertices = std::array<unsigned int, 8>;

  struct Cell
  {
    /// In deal.II's order, with a positive orientation.
    Vertices vertices;
    /// An index into GmshFile::elements.
    std::size_t element;
  };

  unsigned int dimension;
  /// The nodes that cells have. Like the cells, they keep the order of the file.
  std::vector<Position> vertices;
  std::vector<unsigned int> vertex_of_node;
  std::vector<Cell> cells;

  /// Triangles or tetrahedra.
  bool is_simplex = false;

  /// How far the middle of a curved edge, face or cell lies from that of its sorted vertices.
  std::map<Vertices, Position> bulges = {};

  MeshGroups groups = {};

  unsigned int vertices_per_cell() const { return is_simplex ? dimension + 1 : 1U << dimension; }
  unsigned int vertices_per_face() const { return is_simplex ? dimension : 1U << (dimension - 1); }
};

/// Throws GmshError unless the file holds cells of that dimension, all of one shape.
GmshCells gmsh_cells(const GmshFile &file, unsigned int dimension);
} // namespace pintoc::internal
