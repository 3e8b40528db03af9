#pragma once

#include <pintoc/base/communicator.h>
#include <pintoc/space/component.h>
#include <pintoc/space/discretization.h>
#include <pintoc/space/reaction.h>

#include <memory>

namespace dealii
{
class ParameterHandler;
}

namespace pintoc
{
namespace internal
{
class SpectralGrid;
}

/// How FFTW chooses its algorithm.
enum class FftPlanning
{
  /// The same plan, and so the same rounding, in every run.
  estimate,
  /// FFTW times several plans and takes the fastest.
  measure
};

/// The AdditionalData of SpectralBackend, whose example shows its use.
struct SpectralSettings
{
  /// For each level from coarse to fine: one count for all directions, or one for each.
  std::vector<std::vector<unsigned int>> points;
  /// Measuring takes time at the start, and can pay on large grids.
  FftPlanning planning = FftPlanning::estimate;

  /// Declares these settings in the current subsection.
  void add_parameters(dealii::ParameterHandler &prm);

  /// The counts for each level and direction. Throws ExcInput if they make no hierarchy.
  std::vector<std::vector<unsigned int>> shapes(unsigned int dimension) const;
};

#ifdef PINTOC_WITH_FFTW
/**
 * The pseudo-spectral discretization on a box, with FFTW: Fourier modes on the grid x_i = L i / N
 * if it is periodic, and otherwise cosines (Neumann) or sines (Dirichlet) on the cell centres.
 *
 * A vector holds coefficients, scaled so that its Euclidean norm is the function's L^2 norm. Then
 * M is the capacity, diffusion is diagonal, and only a reaction needs transforms. In two and three
 * dimensions the grid may be split into slabs over the space ranks.
 *
 * @code
 * SpectralSettings data;
 * data.points = {{32}, {128}};
 * const Box rod{{20}, {}, BoundaryType::neumann};
 * const SpectralBackend nagumo(ranks, rod, 1, Reaction::nagumo(1), data);
 * Pfasst<DistributedVector> front(grid, nagumo.hierarchy());
 * @endcode
 */
class SpectralBackend : public Discretization
{
public:
  /// The settings, under deal.II's usual name.
  using AdditionalData = SpectralSettings;

  /// Collective in space. The @p diffusivity kappa is constant. Throws ExcInput.
  SpectralBackend(const SpaceTimeCommunicator &communicator, const Box &box, double diffusivity,
                  Reaction reaction, const AdditionalData &data);

  /**
   * The same for a capacity, a flow or a system. Capacities and diffusivities must be constant, and
   * velocities free of the state. The @p reaction is for a single equation, and may be empty.
   */
  SpectralBackend(const SpaceTimeCommunicator &communicator, const Box &box,
                  std::vector<Component> components, Reaction reaction, const AdditionalData &data);

  Hierarchy<DistributedVector> hierarchy() const override;
  std::vector<std::uint64_t> level_sizes() const override;
  void interpolate(const ScalarField &field, double time, DistributedVector &result) const override;
  double inner_product(const DistributedVector &a, const DistributedVector &b) const override;
  void times_mass(const DistributedVector &function, DistributedVector &dual) const override
  {
    dual = function;
  }
  void invert_mass(DistributedVector &) const override {}
  void integrate(const ScalarField &field, const double time,
                 DistributedVector &dual) const override
  {
    interpolate(field, time, dual);
  }
  std::vector<std::string> component_names() const override;

  /// Each sums over the whole grid. Neighbours in the list that share y and z share most of that.
  Sensors<DistributedVector> sensors(const std::vector<Site> &sites) const override;

  /// A flow whose layers at the walls the grid cannot resolve.
  std::vector<std::string> data_warnings(const std::vector<double> &times) const override;

  void write_fields(const std::string &stem, const NamedFields &fields) const override;
  std::string field_extension() const override { return ".vti"; }
  std::string description() const override { return "spectral"; }

  const SpaceTimeCommunicator &communicator() const override;
  /// Those of the finest grid, with x running fastest.
  std::vector<Position> points() const override;
  std::vector<double> point_capacities() const override;
  std::vector<std::uint64_t> point_keys() const override;
  void get_point_values(const DistributedVector &vector,
                        std::vector<double> &values) const override;
  void set_point_values(const std::vector<double> &values,
                        DistributedVector &vector) const override;
  double point_volume() const override;
  std::vector<double> point_weights(const ScalarField &region) const override;
  std::vector<double> boundary_weights(const std::vector<unsigned int> &ids,
                                       const ScalarField &region) const override;
  std::shared_ptr<const internal::PointSites> sites() const override;
  std::shared_ptr<internal::Refinement> refined() const override;
  Equation<DistributedVector> plain_diffusion(bool keeps_dirichlet_entries) const override;
  std::shared_ptr<internal::Coarsening> coarsened(double factor) const override;

private:
  std::vector<Component> components;
  Reaction reaction;
  std::vector<std::shared_ptr<internal::SpectralGrid>> grids;
};
#else
/// Its only use is to name what is missing.
struct SpectralBackend
{
  template <typename Ranks, typename... Arguments>
  explicit SpectralBackend(const Ranks &, const Arguments &...)
  {
    static_assert(sizeof(Ranks) == 0, "SpectralBackend needs a pintoc with PINTOC_WITH_FFTW=ON.");
  }
};
#endif
} // namespace pintoc
