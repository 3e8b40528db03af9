#pragma once

#include <pintoc/base/scalar_field.h>

#include "sparse/graph.h"

namespace pintoc::internal::sparse
{
bool has_metis();

/**
 * Orders the @p vertices of a graph by nested dissection: a separator comes after the two halves
 * that it parts. Where planes of the mesh serve as separators, as in a box, they are the best ones
 * and are found several times faster than METIS finds its own. Other meshes go to METIS, if it
 * is installed.
 */
std::vector<unsigned int> dissect(const Graph &graph, const std::vector<Position> &positions,
                                  std::vector<unsigned int> vertices);
} // namespace pintoc::internal::sparse
