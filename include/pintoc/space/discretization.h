#pragma once

#include <pintoc/base/exceptions.h>
#include <pintoc/base/scalar_field.h>
#include <pintoc/control/sensors.h>
#include <pintoc/equation/hierarchy.h>
#include <pintoc/equation/point_values.h>

#include <deal.II/lac/la_parallel_vector.h>

#include <cstdint>
#include <memory>
#include <string>
#include <utility>
#include <vector>

namespace pintoc
{
namespace internal
{
struct Coarsening;
struct DiffusionScaling;
struct PointSites;
struct Refinement;
} // namespace internal

/// The vector type of pintoc's own backends.
using DistributedVector = dealii::LinearAlgebra::distributed::Vector<double>;

/// One of the positions that a Discretization was given lies outside its domain.
class ExcOutsideDomain : public ExcInput
{
public:
  /// @p message names the position.
  ExcOutsideDomain(const std::string &message, const std::size_t index)
    : ExcInput(message), index(index)
  {
  }

  /// The place of the first such position in its list.
  std::size_t index;
};

/// A homogeneous boundary condition.
enum class BoundaryType
{
  /// Opposite faces are joined.
  periodic,
  /// No flux passes.
  neumann,
  /// The state is 0.
  dirichlet
};

/// A box with one homogeneous condition on all its faces. SpectralBackend has an example.
struct Box
{
  /// One for each direction, so their number is the dimension.
  std::vector<double> lengths;
  /// The corner with the lowest coordinates.
  Position origin{};
  /// The condition on all faces.
  BoundaryType boundary = BoundaryType::periodic;
};

/**
 * The equation y_t - div(kappa grad y) + f(y) = 0, or those of a list of Component, discretized in
 * space by SpectralBackend or FiniteElementBackend. It provides all that a ControlProblem needs:
 *
 * @code
 * ControlProblem<DistributedVector> heating;
 * heating.state = space.hierarchy();
 * space.interpolate(ScalarField::constant(1), 0, heating.initial_state);
 * heating.control = distributed_actuator(space)->control_space();
 *
 * Tracking<DistributedVector> misfit;
 * misfit.inner_product = [&](const DistributedVector &a, const DistributedVector &b)
 * { return space.inner_product(a, b); };
 * heating.objective = tracking_objective(heating.state.equations.back(), misfit, 1e-3);
 * @endcode
 *
 * Vectors are those of the finest level. Their entries need not be values of the function, so read
 * them with get_point_values(). The functions are collective in space.
 */
class Discretization
{
public:
  /// Vectors to write, each with the name that it gets in the file.
  using NamedFields = std::vector<std::pair<std::string, const DistributedVector *>>;

  virtual ~Discretization() = default;

  /// The equation on all levels, with its Linearization. It stays valid without this object.
  virtual Hierarchy<DistributedVector> hierarchy() const = 0;

  /// The degrees of freedom of each level, from coarse to fine.
  virtual std::vector<std::uint64_t> level_sizes() const = 0;

  /// Samples @p field, and sizes @p result if it is empty. Throws ExcInput where it is not finite.
  virtual void interpolate(const ScalarField &field, double time,
                           DistributedVector &result) const = 0;

  /// Throws ExcInput if the backend's own data, those on the boundary, are not finite at this time.
  virtual void check_data(double /*time*/) const {}

  /// The integral of the product of two functions over the domain.
  virtual double inner_product(const DistributedVector &a, const DistributedVector &b) const = 0;

  /// The dual vector of a function's integrals. Without a capacity, that is the Equation's M.
  virtual void times_mass(const DistributedVector &function, DistributedVector &dual) const;

  /// Replaces a dual vector by the function that times_mass() turns into it.
  virtual void invert_mass(DistributedVector &vector) const = 0;

  /// The dual vector of a source @p field, which may jump between materials. Throws ExcInput.
  virtual void integrate(const ScalarField &field, double time, DistributedVector &dual) const;

  /// One for each component. A single equation's may be empty.
  virtual std::vector<std::string> component_names() const { return {""}; }

  /// Gives all space ranks a vector's values at fixed positions, with all components of each in
  /// turn.
  using Probe = std::function<std::vector<double>(const DistributedVector &)>;

  /// It refers to this object. Throws ExcInput for a position outside the domain.
  virtual Probe probe(const std::vector<Position> &positions) const;

  /**
   * For a SensorTerm: each reads its component of the state at its position. The result stays valid
   * without this object. Throws ExcOutsideDomain.
   */
  virtual Sensors<DistributedVector> sensors(const std::vector<Site> &sites) const;

  /// The ranks that it was made for.
  virtual const SpaceTimeCommunicator &communicator() const = 0;

  /// @name This rank's points, at which a function's values determine it
  /// @{
  /// Their positions. A system has each position once for each component, in the same order.
  virtual std::vector<Position> points() const = 0;

  /// The component that each belongs to.
  std::vector<unsigned int> point_components() const;

  /// The capacity in the Equation's constant M at each point. Empty if it is 1 at all, on all
  /// ranks.
  virtual std::vector<double> point_capacities() const { return {}; }

  /// Names each point, in the same way on any number of ranks.
  virtual std::vector<std::uint64_t> point_keys() const = 0;

  /// Sizes @p values, and fills it with those of the function that @p vector stands for.
  virtual void get_point_values(const DistributedVector &vector,
                                std::vector<double> &values) const = 0;
  /// The reverse. @p vector must have its size.
  virtual void set_point_values(const std::vector<double> &values,
                                DistributedVector &vector) const = 0;

  /// The Euclidean product of two vectors is this number times that of their point values.
  virtual double point_volume() const = 0;

  /// A quadrature on the part of the domain where @p region is positive. Throws ExcInput.
  virtual std::vector<double> point_weights(const ScalarField &region) const = 0;

  /**
   * The same on Neumann and Robin boundaries: those with the given @p ids, or else all. Throws
   * ExcInput if there are none, as SpectralBackend always does.
   */
  virtual std::vector<double> boundary_weights(const std::vector<unsigned int> &ids,
                                               const ScalarField &region) const = 0;

  /// For ControlProblem::points. It refers to this object.
  PointValues<DistributedVector> point_values() const;
  /// @}

  /**
   * Sets all entries to 0 but the Dirichlet entries on the parts with these @p ids, or else on all.
   * Throws ExcInput if there are none, as SpectralBackend always does.
   */
  virtual void keep_dirichlet_entries(const std::vector<unsigned int> &ids,
                                      DistributedVector &vector) const;

  /// Sets the entries to 0 that hold Dirichlet values, and so carry no equation.
  virtual void clear_dirichlet_entries(DistributedVector &) const {}

  /// Sets the same entries to their values at this time.
  virtual void impose_dirichlet_values(double /*time*/, DistributedVector &) const {}

  /// What looks like a mistake in the backend's own data at one of these times, a sentence each.
  virtual std::vector<std::string> data_warnings(const std::vector<double> & /*times*/) const
  {
    return {};
  }

  /// For pintoc's own error estimates, and no part of the interface.
  virtual std::shared_ptr<internal::Refinement> refined() const { return nullptr; }
  /// Likewise: the points with their materials and components.
  virtual std::shared_ptr<const internal::PointSites> sites() const;

  /**
   * Likewise: where point_weights() or, with @p ids, boundary_weights() would lower the order, the
   * product with a mass matrix on the same points. Otherwise it is empty.
   */
  virtual std::function<void(const DistributedVector &, DistributedVector &)>
  region_mass(const ScalarField & /*region*/, const std::vector<unsigned int> * /*ids*/) const
  {
    return nullptr;
  }

  /**
   * Likewise: y_t = Laplace y in each component. Elements have the point_weights() as their mass
   * matrix. They let no flux pass the boundary, but may keep their Dirichlet entries at 0.
   */
  virtual Equation<DistributedVector> plain_diffusion(bool keeps_dirichlet_entries) const;

  /// Likewise: the same space with kappa exp(@p exponent) in place of kappa. Throws ExcInput.
  virtual std::shared_ptr<internal::DiffusionScaling>
  with_scaled_diffusivity(const DistributedVector &exponent) const;

  /// Likewise: a space with about @p factor times fewer unknowns, or null if none is much poorer.
  virtual std::shared_ptr<internal::Coarsening> coarsened([[maybe_unused]] double factor) const
  {
    return nullptr;
  }

  /**
   * Writes the fields for ParaView, to @p stem plus field_extension(), and perhaps to pieces beside
   * it. Throws ExcWriteFailed.
   */
  virtual void write_fields(const std::string &stem, const NamedFields &fields) const = 0;
  /// The extension of the file that write_fields() makes, with its dot.
  virtual std::string field_extension() const = 0;

  /// A few words on the discretization, for a log.
  virtual std::string description() const = 0;
};
} // namespace pintoc
