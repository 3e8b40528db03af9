#pragma once

#include <deal.II/base/config.h>

// From 9.5 on, deal.II constrains these templates in C++20, and each declaration must do the same.
#ifdef DEAL_II_CXX20_REQUIRES
#include <deal.II/base/template_constraints.h>
#define PINTOC_MESH_DIMENSIONS                                                                     \
  DEAL_II_CXX20_REQUIRES((concepts::is_valid_dim_spacedim<dim, spacedim>))
#else
#define PINTOC_MESH_DIMENSIONS
#endif

namespace dealii
{
template <int dim, int spacedim>
PINTOC_MESH_DIMENSIONS class DoFHandler;
template <int dim, int spacedim>
PINTOC_MESH_DIMENSIONS class Triangulation;
} // namespace dealii

#undef PINTOC_MESH_DIMENSIONS
