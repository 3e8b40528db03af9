#pragma once

#include <pintoc/fem/boundary_conditions.h>
#include <pintoc/space/component.h>

#include "base/expression.h"
#include "base/parameters.h"
#include "fem/mesh_size.h"

#include <filesystem>

namespace pintoc::internal
{
/// The subsection Domain. Each function but the first throws ExcInput.
struct DomainSettings
{
  std::vector<double> lengths, origin = {0};
  std::optional<BoundaryType> boundary;
  std::string mesh_file;
  bool is_axisymmetric = false;
  std::string dirichlet_values, neumann_values, robin_coefficients, robin_values, periodic_pairs;
  /// The contents of the mesh file, after load_mesh(). They may be binary.
  std::string mesh_text;
  std::optional<CellSource> mesh_cells;

  void add_parameters(dealii::ParameterHandler &prm);
  void check(unsigned int dimension, bool spectral) const;

  /// Collective: one rank reads for all.
  void load_mesh(const std::filesystem::path &path, unsigned int dimension, MPI_Comm communicator);

  Box box(unsigned int dimension) const;

  /// One entry for each of the components.
  std::vector<BoundaryConditions> conditions(const Vocabulary &vocabulary,
                                             const std::vector<Component> &components) const;
};
} // namespace pintoc::internal
