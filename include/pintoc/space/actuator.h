#pragma once

#include <pintoc/control/control_problem.h>
#include <pintoc/space/discretization.h>

#include <memory>

namespace pintoc
{
/**
 * A kind of control on one of the backends. It and its control_space() refer to the
 * Discretization, which must outlive them. The functions are collective in space.
 */
class Actuator
{
public:
  virtual ~Actuator() = default;

  virtual ControlSpace<DistributedVector> control_space() const = 0;

  /// @p fields holds one function; for amplitudes, one for all or one for each. Throws ExcInput.
  virtual void interpolate(const std::vector<ScalarField> &fields, double time,
                           DistributedVector &control) const = 0;

  /// The control as a function on the domain, which is 0 where it does not act.
  virtual void as_field(const DistributedVector &control, DistributedVector &field) const = 0;

  /// The function's values where the control acts. Amplitudes throw ExcInput.
  virtual void from_field(const DistributedVector &field, DistributedVector &control) const = 0;

  /// Names each of this rank's values, in the same way on any number of ranks.
  virtual std::vector<std::uint64_t> keys() const = 0;
  virtual void get_values(const DistributedVector &control, std::vector<double> &values) const = 0;
  virtual void set_values(const std::vector<double> &values, DistributedVector &control) const = 0;
};

/// A function like the state, on the whole domain. The cheapest, but it takes no bounds.
std::unique_ptr<Actuator> distributed_actuator(const Discretization &space);

/**
 * Values at the points with a positive weight, as Discretization::point_weights() or
 * boundary_weights() give them. That quadrature is both the inner product and the action.
 */
std::unique_ptr<Actuator> pointwise_actuator(const Discretization &space,
                                             const std::vector<double> &weights);

/// B u = sum of u_k(t) shapes_k(x), with the Euclidean inner product. The first space rank holds u.
std::unique_ptr<Actuator> amplitude_actuator(const Discretization &space,
                                             const std::vector<ScalarField> &shapes);

/// Has both terms of @p tracking measure with these weights of the points. It refers to @p space.
void observe_with_weights(Tracking<DistributedVector> &tracking, const Discretization &space,
                          const std::vector<double> &weights);

/// @name All of these refer to their Discretization, which therefore must not be a temporary
/// @{
void distributed_actuator(const Discretization &&) = delete;
void pointwise_actuator(const Discretization &&, const std::vector<double> &) = delete;
void amplitude_actuator(const Discretization &&, const std::vector<ScalarField> &) = delete;
void observe_with_weights(Tracking<DistributedVector> &, const Discretization &&,
                          const std::vector<double> &) = delete;
/// @}
} // namespace pintoc
