#pragma once

#include <pintoc/control/control_problem.h>
#include <pintoc/space/discretization.h>

#include <memory>

namespace pintoc
{
/**
 * A kind of control on a Discretization. It makes the ControlSpace, and converts between a control
 * at one time and functions on the domain. This one acts on the left half only:
 *
 * @code
 * ScalarField left_half;
 * left_half.value = [](const Position &x, double) { return x[0] < 0.5 ? 1. : 0.; };
 * const auto heater = pointwise_actuator(space, space.point_weights(left_half));
 * const ControlSpace<DistributedVector> controls = heater->control_space();
 * @endcode
 *
 * It and its control_space() refer to the Discretization, which must outlive them. The functions
 * are collective in space, and each `control` must have the size of that space.
 */
class Actuator
{
public:
  virtual ~Actuator() = default;

  /// For ControlProblem::control.
  virtual ControlSpace<DistributedVector> control_space() const = 0;

  /**
   * Samples @p fields at @p time. That is one function, or for amplitudes one for all or one for
   * each, with `depends_on_position` set to false. Throws ExcInput.
   */
  virtual void interpolate(const std::vector<ScalarField> &fields, double time,
                           DistributedVector &control) const = 0;

  /// The control as a function on the domain, which is 0 where it does not act.
  virtual void as_field(const DistributedVector &control, DistributedVector &field) const = 0;

  /// The function's values where the control acts. Amplitudes throw ExcInput.
  virtual void from_field(const DistributedVector &field, DistributedVector &control) const = 0;

  /// Names each of this rank's values, in the same way on any number of ranks.
  virtual std::vector<std::uint64_t> keys() const = 0;
  /// Sizes @p values, and fills it with this rank's values in the order of keys().
  virtual void get_values(const DistributedVector &control, std::vector<double> &values) const = 0;
  /// The reverse.
  virtual void set_values(const std::vector<double> &values, DistributedVector &control) const = 0;
};

/**
 * A source on the whole domain. It is the cheapest, but takes no bounds. A control is sized like
 * the state. Without a capacity, its ControlSpace leaves the first three functions empty.
 */
std::unique_ptr<Actuator> distributed_actuator(const Discretization &space);

/**
 * Values at the points with a positive weight, as Discretization::point_weights() or
 * boundary_weights() give them. That quadrature is both the inner product and the action.
 */
std::unique_ptr<Actuator> pointwise_actuator(const Discretization &space,
                                             const std::vector<double> &weights);

/**
 * B u = sum of u_k(t) shapes_k(x), with the Euclidean inner product. The first space rank holds u.
 * Each of the @p shapes must have `depends_on_time` set to false.
 */
std::unique_ptr<Actuator> amplitude_actuator(const Discretization &space,
                                             const std::vector<ScalarField> &shapes);

/**
 * The same amplitudes, whose sum adds to the Dirichlet values on the parts with these @p ids, or
 * else on all. See ControlSpace::dirichlet_shapes. Throws ExcInput if there are no such parts.
 */
std::unique_ptr<Actuator> dirichlet_actuator(const Discretization &space,
                                             const std::vector<ScalarField> &shapes,
                                             const std::vector<unsigned int> &ids = {});

/// Has both terms of @p tracking measure with these weights of the points. It refers to @p space.
void observe_with_weights(Tracking<DistributedVector> &tracking, const Discretization &space,
                          const std::vector<double> &weights);

/// The same on the whole domain. The default of a Tracking would weigh with the capacity.
void observe_everywhere(Tracking<DistributedVector> &tracking, const Discretization &space);

/// @name All of these refer to their Discretization, which therefore must not be a temporary
/// @{
void distributed_actuator(const Discretization &&) = delete;
void observe_everywhere(Tracking<DistributedVector> &, const Discretization &&) = delete;
void pointwise_actuator(const Discretization &&, const std::vector<double> &) = delete;
void amplitude_actuator(const Discretization &&, const std::vector<ScalarField> &) = delete;
void dirichlet_actuator(const Discretization &&, const std::vector<ScalarField> &,
                        const std::vector<unsigned int> & = {}) = delete;
void observe_with_weights(Tracking<DistributedVector> &, const Discretization &&,
                          const std::vector<double> &) = delete;
/// @}
} // namespace pintoc
