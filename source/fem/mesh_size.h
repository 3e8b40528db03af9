#pragma once

#include <pintoc/base/scalar_field.h>

#include "base/mesh_groups.h"

#include <cstdint>
#include <vector>

/// How large a mesh will be, before it is built, and how large it may be.
namespace pintoc::internal
{
/// The vertices of a cell in lexicographic order. Those beyond 2^dimension are not used.
using CellCorners = std::array<Position, 8>;

/// Cells that are made on demand, since there may be too many to store.
struct CellSource
{
  unsigned int dimension;
  /// Not an integer, which the product of absurd settings would overflow.
  double count;
  /// For a whole number below `count`.
  std::function<CellCorners(double index)> corners;

  /// Simplices have no `corners`, since they are never refined locally.
  bool is_simplex = false;
  MeshGroups groups = {};
};

CellSource box_cells(const Position &origin, const std::vector<double> &lengths,
                     const std::vector<unsigned int> &counts);

/// Throws ExcInput.
CellSource gmsh_file_cells(const std::string &content, unsigned int dimension);

/**
 * The cells that local refinement adds after the global one, without those that keep neighbours
 * within one level of each other. The refinement is followed exactly while it splits few cells, as
 * around a point, and on a sample of them otherwise. So the cost is bounded.
 */
double forecast_added_cells(const CellSource &coarse, unsigned int refinements,
                            unsigned int local_refinements, const ScalarField &region);

/// Throws ExcInput for settings that triangles and tetrahedra do not allow.
void check_simplex_settings(unsigned int degree, unsigned int local_refinements);

/// These throw ExcInput above the limit.
void check_added_cells(double n_cells, unsigned int n_space_ranks);
void check_coarse_cells(double n_cells);
void check_unknowns(double n_unknowns);
} // namespace pintoc::internal
