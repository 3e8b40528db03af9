#pragma once

#include "fem/gmsh_file.h"

namespace pintoc::internal
{
/// The intervals, quadrilaterals or hexahedra of a Gmsh file.
struct GmshCells
{
  /// Stands for a node that no cell has, and fills arrays that are too long for the dimension.
  static constexpr unsigned int no_vertex = ~0U;

  struct Cell
  {
    /// In deal.II's lexicographic order, with a positive orientation.
    std::array<unsigned int, 8> vertices;
    /// An index into GmshFile::elements.
    std::size_t element;
  };

  unsigned int dimension;
  /// The nodes that cells have. Like the cells, they keep the order of the file.
  std::vector<Position> vertices;
  std::vector<unsigned int> vertex_of_node;
  std::vector<Cell> cells;
};

/// Throws GmshError unless the file holds first-order cells of that dimension and no other kind.
GmshCells gmsh_cells(const GmshFile &file, unsigned int dimension);
} // namespace pintoc::internal
