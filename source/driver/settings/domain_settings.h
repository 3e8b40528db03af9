#pragma once

#include <pintoc/fem/boundary_conditions.h>

#include "base/expression.h"
#include "base/parameters.h"

#include <filesystem>

namespace pintoc::internal
{
/// The subsection Domain. Each function but the first throws ExcInput.
struct DomainSettings
{
  std::vector<double> lengths, origin = {0};
  std::optional<BoundaryType> boundary;
  std::string mesh_file;
  std::string dirichlet_values, neumann_values, robin_coefficients, robin_values, periodic_pairs;
  /// The contents of the mesh file, after load_mesh(). They may be binary.
  std::string mesh_text;

  void add_parameters(dealii::ParameterHandler &prm);
  void check(unsigned int dimension, bool spectral) const;

  /// Collective: one rank reads for all.
  void load_mesh(const std::filesystem::path &path, MPI_Comm communicator);

  Box box(unsigned int dimension) const;
  BoundaryConditions conditions(const Vocabulary &vocabulary) const;
};
} // namespace pintoc::internal
