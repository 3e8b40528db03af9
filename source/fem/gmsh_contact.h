#pragma once

#include "fem/gmsh_cells.h"

namespace pintoc::internal
{
/// Which cells hang together through faces that they share.
class MeshParts
{
public:
  explicit MeshParts(std::size_t n_cells);

  void join(unsigned int cell, unsigned int other);
  /// The same number for all cells of a part.
  unsigned int part_of(unsigned int cell);
  std::size_t count() const { return n_parts; }

private:
  /// Following these leads to the cell that stands for a part.
  std::vector<unsigned int> leaders;
  std::size_t n_parts;
};

/// Boundary faces, each by its centre and its cell.
struct OpenFaces
{
  std::vector<Position> centres;
  std::vector<unsigned int> cells;
};

/**
 * Parts that were meshed one by one touch without sharing nodes, and would be insulated from each
 * other. Throws GmshError if one of the faces lies on or in a cell of another part.
 */
void check_parts_are_apart(const GmshCells &mesh, MeshParts &parts, const OpenFaces &faces);
} // namespace pintoc::internal
