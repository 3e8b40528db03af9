#pragma once

#include <pintoc/base/scalar_field.h>
#include <pintoc/equation/hierarchy.h>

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
struct Refinement;
}

using DistributedVector = dealii::LinearAlgebra::distributed::Vector<double>;

enum class BoundaryType
{
  periodic,
  neumann,
  dirichlet
};

/// A box with one homogeneous condition on all its faces.
struct Box
{
  /// One for each direction.
  std::vector<double> lengths;
  Position origin{};
  BoundaryType boundary = BoundaryType::periodic;
};

/**
 * The equation y_t - div(kappa grad y) + f(y) = 0, discretized in space by one of the backends.
 * Vectors are those of the finest level, and the functions are collective in space.
 */
class Discretization
{
public:
  using NamedFields = std::vector<std::pair<std::string, const DistributedVector *>>;

  virtual ~Discretization() = default;

  /// With the linearization. It stays valid without this object.
  virtual Hierarchy<DistributedVector> hierarchy() const = 0;

  /// The degrees of freedom of each level, from coarse to fine.
  virtual std::vector<std::uint64_t> level_sizes() const = 0;

  /// Sizes @p result if it is empty. Throws ExcInput where the field is not finite.
  virtual void interpolate(const ScalarField &field, double time,
                           DistributedVector &result) const = 0;

  /// Throws ExcInput if the backend's own data, those on the boundary, are not finite at this time.
  virtual void check_data(double /*time*/) const {}

  /// That of L^2 over the domain.
  virtual double inner_product(const DistributedVector &a, const DistributedVector &b) const = 0;

  /// Replaces a dual vector by the function that M turns into it.
  virtual void invert_mass(DistributedVector &vector) const = 0;

  virtual const SpaceTimeCommunicator &communicator() const = 0;

  /// @name This rank's points, at which a function's values determine it
  /// @{
  virtual std::vector<Position> points() const = 0;

  /// Names each point, in the same way on any number of ranks.
  virtual std::vector<std::uint64_t> point_keys() const = 0;

  virtual void get_point_values(const DistributedVector &vector,
                                std::vector<double> &values) const = 0;
  virtual void set_point_values(const std::vector<double> &values,
                                DistributedVector &vector) const = 0;

  /// The Euclidean product of two vectors is this number times that of their point values.
  virtual double point_volume() const = 0;

  /// A quadrature on the part of the domain where @p region is positive. Throws ExcInput.
  virtual std::vector<double> point_weights(const ScalarField &region) const = 0;

  /// The same on Neumann and Robin boundaries: those with the given ids, or else all.
  virtual std::vector<double> boundary_weights(const std::vector<unsigned int> &ids,
                                               const ScalarField &region) const = 0;
  /// @}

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

  /**
   * Writes the fields for ParaView, to @p stem plus field_extension(), and perhaps to pieces beside
   * it. Throws ExcWriteFailed.
   */
  virtual void write_fields(const std::string &stem, const NamedFields &fields) const = 0;
  virtual std::string field_extension() const = 0;

  /// A few words for the user.
  virtual std::string description() const = 0;
};
} // namespace pintoc
