#pragma once

#include "fem/gmsh_cells.h"

namespace pintoc::internal
{
/// Fills in the bulges of @p mesh from the further nodes of its second-order elements.
void find_bulges(const GmshFile &file, GmshCells &mesh);
} // namespace pintoc::internal
