#pragma once

#include <pintoc/fem/finite_element_backend.h>
#include <pintoc/spectral/spectral_backend.h>

#include "driver/settings/domain_settings.h"
#include "driver/settings/problem_settings.h"

namespace pintoc::internal
{
/// The subsection Space, and the backend that it chooses. Only this knows both backends.
struct SpaceSettings
{
  enum class Backend
  {
    spectral,
    finite_element
  };
  Backend backend = Backend::spectral;
  SpectralSettings spectral;
  FiniteElementSettings elements;
  std::vector<unsigned int> cells = {1};
  std::string refined_region;

  void add_parameters(dealii::ParameterHandler &prm);
  void check(const DomainSettings &domain, unsigned int dimension) const;
  unsigned int n_levels(unsigned int dimension) const;

  /// What the finest level will take, before any of it is allocated. Throws ExcInput.
  struct Size
  {
    double unknowns, bytes_per_matrix;
    /// On one rank, and for the meshes of all levels.
    double mesh_bytes;

    /// On all ranks together, for terms whose coefficients change.
    double quadrature_bytes = 0;
    bool is_simplex = false;
  };
  Size expected_size(const DomainSettings &domain, const Vocabulary &vocabulary,
                     unsigned int n_space_ranks) const;
  /// Whether a level with so many unknowns solves by sparse factorizations.
  bool factors(unsigned int dimension, double unknowns, unsigned int n_space_ranks) const;
  /// The parameters that set that size, for advice.
  std::string size_parameters() const;

  /// Collective in space.
  std::unique_ptr<Discretization> make(const ProblemSettings &problem, const DomainSettings &domain,
                                       const SpaceTimeCommunicator &communicator,
                                       const Discretization *same_mesh = nullptr) const;
};
} // namespace pintoc::internal
