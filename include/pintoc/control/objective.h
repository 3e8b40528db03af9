#pragma once

#include <pintoc/base/exceptions.h>
#include <pintoc/base/time_grid.h>
#include <pintoc/control/sensors.h>

#include <functional>
#include <vector>

namespace pintoc
{
/**
 * A term of an Objective that is the integral of l(t, y(t)) over time. This one rewards a large
 * state, with l = -c . y for a dual vector c:
 *
 * @code
 * RunningTerm<VectorType> yield;
 * yield.value = [&](const TimePoint &, const VectorType &y) { return -(load * y); };
 * yield.derivative = [&](const TimePoint &, const VectorType &, VectorType &result)
 * { result.equ(-1, load); };
 * problem.objective.running_terms.push_back(yield);
 * @endcode
 *
 * A ReducedFunctional calls the functions at the finest nodes of a rank's own steps, on all of its
 * space ranks together. Each `result` arrives with the right size, and must be overwritten.
 */
template <typename VectorType>
struct RunningTerm
{
  /**
   * Returns l(t, y), summed over the space ranks. ReducedFunctional::value() calls it after the
   * state solve, and the first time also with y = 0, to learn the size of the term.
   */
  std::function<double(const TimePoint &point, const VectorType &y)> value;

  /**
   * Sets `result` to the derivative of l with respect to y. That is a dual vector, like the
   * Equation's F: result . z is the change of l along z. The adjoint solve calls it for its source.
   */
  std::function<void(const TimePoint &point, const VectorType &y, VectorType &result)> derivative;

  /// Optional, for Hessian products. Sets `result` to the change of the derivative along `z`.
  std::function<void(const TimePoint &point, const VectorType &y, const VectorType &z,
                     VectorType &result)>
    hessian = nullptr;

  /**
   * Returns the change of l along `z`, or if `w` is not null its second derivative along both.
   * Unlike a dual vector, it also sees their Dirichlet entries. Only unknowns that move those need
   * it: ControlSpace::dirichlet_shapes, and a ParameterFunctional.
   */
  std::function<double(const TimePoint &point, const VectorType &y, const VectorType &z,
                       const VectorType *w)>
    variation = nullptr;
};

/**
 * A term l_T(y(T)) of an Objective, which looks at the final state. This is half its squared norm:
 *
 * @code
 * TerminalTerm<VectorType> rest;
 * rest.value = [&](const VectorType &y) { return mass_matrix.matrix_norm_square(y) / 2; };
 * rest.gradient = [](const VectorType &y, VectorType &result) { result = y; };
 * problem.objective.terminal_terms.push_back(rest);
 * @endcode
 *
 * Only the space ranks that own the last step call the functions.
 */
template <typename VectorType>
struct TerminalTerm
{
  /// Returns l_T(y), summed over the space ranks. It is called when RunningTerm::value is.
  std::function<double(const VectorType &y)> value;

  /**
   * Overwrites `result` with the gradient of l_T. Unlike RunningTerm::derivative, that is a primal
   * vector: result . M z is the change of l_T along z. The adjoint solve starts from its negative.
   */
  std::function<void(const VectorType &y, VectorType &result)> gradient;

  /// Optional, for Hessian products. Sets `result` to the change of the gradient along `z`.
  std::function<void(const VectorType &y, const VectorType &z, VectorType &result)> hessian =
    nullptr;

  /// As RunningTerm::variation.
  std::function<double(const VectorType &y, const VectorType &z, const VectorType *w)> variation =
    nullptr;
};

/**
 * A term of an Objective that is the integral of a smooth function c(t, u(t)) over time. This one
 * charges a price for a distributed control:
 *
 * @code
 * ControlTerm<VectorType> bill;
 * bill.value = [&](const TimePoint &point, const VectorType &u)
 * { return mass_matrix.matrix_scalar_product(prices[point], u); };
 * bill.gradient = [&](const TimePoint &point, const VectorType &, VectorType &result)
 * { result = prices[point]; };
 * problem.objective.control_terms.push_back(bill);
 * @endcode
 *
 * The functions are called where those of a RunningTerm are. With such a term, a ReducedFunctional
 * keeps one more copy of the control. For an L^1 cost, which is not smooth, see
 * Optimizer::sparsity_cost.
 */
template <typename VectorType>
struct ControlTerm
{
  /// Returns c(t, u), summed over the space ranks. ReducedFunctional::value() calls it.
  std::function<double(const TimePoint &point, const VectorType &u)> value;

  /**
   * Overwrites `result` with the gradient of c: the control whose ControlSpace::inner_product with
   * v is the change of c along v. ReducedFunctional::gradient() calls it.
   */
  std::function<void(const TimePoint &point, const VectorType &u, VectorType &result)> gradient;

  /// Optional, for Hessian products. Sets `result` to the change of the gradient along `v`.
  std::function<void(const TimePoint &point, const VectorType &u, const VectorType &v,
                     VectorType &result)>
    hessian = nullptr;

  /**
   * A lower bound on that Hessian. The optimizer's test of convergence and the preconditioner count
   * it as a part of Objective::control_cost.
   */
  double convexity = 0;

  /**
   * Optional, for a term with a stiff Hessian H, such as a smoothness cost. It replaces `vector` by
   * (shift + H)^-1 times it, and serves as the preconditioner and in the Regularization.
   */
  std::function<void(double shift, VectorType &vector)> solve = nullptr;
};

/**
 * What is to be minimized, as a function of the state y and the control u:
 *
 *     J = (control_cost / 2) integral of |u|^2 dt
 *         + the running, terminal and control terms + the sensor term.
 *
 * Each list may be empty. tracking_objective() makes the usual quadratic terms, and objectives add
 * up, so this tracks one target and stays near another:
 *
 * @code
 * problem.objective = tracking_objective(equation, tracking, 1e-4);
 * problem.objective += tracking_objective(equation, other_tracking, 0);
 * @endcode
 *
 * The members whose names begin with running_cost and terminal_cost are a shorthand for one
 * RunningTerm and one TerminalTerm, which are added to those in the lists.
 */
template <typename VectorType>
struct Objective
{
  /// The factor lambda of the control's squared norm, which ControlSpace::inner_product defines.
  double control_cost = 0;

  /// Optional. See RunningTerm::value.
  std::function<double(const TimePoint &, const VectorType &y)> running_cost;
  /// Needed with running_cost. See RunningTerm::derivative.
  std::function<void(const TimePoint &, const VectorType &y, VectorType &result)>
    running_cost_derivative;

  /// Optional. See TerminalTerm::value.
  std::function<double(const VectorType &y)> terminal_cost;
  /// Needed with terminal_cost. See TerminalTerm::gradient.
  std::function<void(const VectorType &y, VectorType &result)> terminal_cost_gradient;

  /// See RunningTerm::hessian.
  std::function<void(const TimePoint &, const VectorType &y, const VectorType &z,
                     VectorType &result)>
    running_cost_hessian = nullptr;
  /// See TerminalTerm::hessian.
  std::function<void(const VectorType &y, const VectorType &z, VectorType &result)>
    terminal_cost_hessian = nullptr;

  /**
   * The weight w, if the running terms together are close to w |y - y_d|^2 / 2 on the whole domain.
   * It does not enter J, but Preconditioner::shifted needs it.
   */
  double tracking_weight = 0;

  /// Further integrals over the state.
  std::vector<RunningTerm<VectorType>> running_terms = {};
  /// Further functions of the final state.
  std::vector<TerminalTerm<VectorType>> terminal_terms = {};
  /// Integrals over the control, besides its squared norm.
  std::vector<ControlTerm<VectorType>> control_terms = {};

  /// The misfit of measurements.
  SensorTerm<VectorType> sensor_term = {};

  /// See RunningTerm::variation.
  decltype(RunningTerm<VectorType>::variation) running_cost_variation = nullptr;

  /// See TerminalTerm::variation.
  decltype(TerminalTerm<VectorType>::variation) terminal_cost_variation = nullptr;

  /**
   * Takes over all terms of @p other, and adds up the control costs and the tracking weights.
   * Throws ExcInput if both have a sensor term.
   */
  Objective &operator+=(Objective other)
  {
    AssertThrow(!sensor_term.readings || !other.sensor_term.readings,
                ExcInput("An Objective takes one sensor term. Put all readings into it."));
    if (other.sensor_term.readings)
      sensor_term = other.sensor_term;
    control_cost += other.control_cost;
    tracking_weight += other.tracking_weight;
    if (other.running_cost || other.running_cost_derivative)
      running_terms.push_back({other.running_cost, other.running_cost_derivative,
                               other.running_cost_hessian, other.running_cost_variation});
    if (other.terminal_cost || other.terminal_cost_gradient)
      terminal_terms.push_back({other.terminal_cost, other.terminal_cost_gradient,
                                other.terminal_cost_hessian, other.terminal_cost_variation});
    const auto append = [](auto &terms, const auto &more)
    { terms.insert(terms.end(), more.begin(), more.end()); };
    append(running_terms, other.running_terms);
    append(terminal_terms, other.terminal_terms);
    append(control_terms, other.control_terms);
    return *this;
  }
};
} // namespace pintoc
