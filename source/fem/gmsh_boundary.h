#pragma once

#include "fem/gmsh_cells.h"

namespace pintoc::internal
{
/// The vertices of a face in ascending order, filled up with GmshCells::no_vertex.
using FaceKey = std::array<unsigned int, 4>;

/**
 * The physical group of each boundary face, or 0. Groups elsewhere are ignored. Throws GmshError
 * for a face in two groups, and for cells that overlap, or that touch without being joined.
 */
std::map<FaceKey, unsigned int> gmsh_boundary_ids(const GmshFile &file, const GmshCells &mesh);
} // namespace pintoc::internal
