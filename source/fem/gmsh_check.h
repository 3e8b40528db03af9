#pragma once

#include <pintoc/base/exceptions.h>

namespace pintoc::internal
{
inline ExcInput mesh_refusal(const std::string &cause)
{
  return ExcInput("Domain/Mesh file: " + cause);
}

/**
 * Refuses what deal.II's Gmsh reader would misread without a word: damaged numbers, unknown nodes,
 * elements that are listed twice, and coordinates beyond the dimension.
 */
void check_gmsh_text(const std::string &content, unsigned int dimension);
} // namespace pintoc::internal
