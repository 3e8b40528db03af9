#pragma once

#include <pintoc/base/nodal_function.h>
#include <pintoc/equation/hierarchy.h>

#include <functional>

namespace pintoc
{
/// An inner product in space. It is collective there.
template <typename VectorType>
using InnerProduct = std::function<double(const VectorType &, const VectorType &)>;

/**
 * J = integral of l(t, y) dt + l_T(y(T)) + (control_cost / 2) integral of |u|^2 dt, on the finest
 * level. The running and the terminal term may each be left out. tracking_objective() fills this in
 * for the usual quadratic terms.
 */
template <typename VectorType>
struct Objective
{
  double control_cost = 0;

  /// l(t, y).
  std::function<double(const TimePoint &, const VectorType &y)> running_cost;
  /// The derivative of l with respect to y: a dual vector, like the equation's F.
  std::function<void(const TimePoint &, const VectorType &y, VectorType &result)>
    running_cost_derivative;

  /// l_T(y).
  std::function<double(const VectorType &y)> terminal_cost;
  /// The gradient of l_T: a primal vector, which M turns into the derivative.
  std::function<void(const VectorType &y, VectorType &result)> terminal_cost_gradient;

  /// For Hessians: the derivatives of running_cost_derivative and terminal_cost_gradient along z.
  std::function<void(const TimePoint &, const VectorType &y, const VectorType &z,
                     VectorType &result)>
    running_cost_hessian = nullptr;
  std::function<void(const VectorType &y, const VectorType &z, VectorType &result)>
    terminal_cost_hessian = nullptr;

  /// w, if l is close to w |y - y_d|^2 / 2 on the whole domain. The shifted preconditioner needs
  /// it.
  double tracking_weight = 0;
};

/**
 * The values that the control takes at one time, and how they enter the state equation, as B u.
 * Leave the first three empty for a distributed control: a vector like the state, with B = M.
 */
template <typename VectorType>
struct ControlSpace
{
  std::function<void(VectorType &)> reinit_vector;
  /// result = B u, a dual vector.
  std::function<void(const TimePoint &, const VectorType &u, VectorType &result)> action;
  /// result = B* p: the control with inner_product(result, u) = p . B u for all u.
  std::function<void(const TimePoint &, const VectorType &p, VectorType &result)> adjoint_action;
  /// Optional for a distributed control, where it is u . M v.
  InnerProduct<VectorType> inner_product;

  /// Whether entries are values and the inner product is diagonal, as bounds and sparsity need.
  bool pointwise = false;

  /**
   * These admit the shifted preconditioner for a control that is a function on the whole domain,
   * with B* p the values of p. The first gives M times that function. If the inner product is a
   * lumped one, the second turns u into the gradient of u . M u / 2.
   */
  std::function<void(const VectorType &u, VectorType &result)> mass_action = nullptr;
  std::function<void(VectorType &u)> mass_correction = nullptr;

  /// Optional, if the control can supply any load: result = B^-1 load. It helps where trials fail.
  std::function<void(const VectorType &load, VectorType &result)> inverse_action = nullptr;
};

/// Minimize the objective subject to M y' = F(t, y) + s(t) + B u and y(0) = initial_state.
template <typename VectorType>
struct ControlProblem
{
  /// Each equation needs its linearization.
  Hierarchy<VectorType> state;
  VectorType initial_state;
  ControlSpace<VectorType> control;
  Objective<VectorType> objective;
};

/// (weight / 2) integral of |y - y_d|^2 dt + (terminal_weight / 2) |y(T) - y_T|^2.
template <typename VectorType>
struct Tracking
{
  double weight = 1;
  /// y_d at one of this rank's fine nodes. Empty stands for zero.
  NodalFunction<VectorType> target;
  double terminal_weight = 0;
  /// y_T. A vector of size 0 stands for zero.
  VectorType terminal_target;
  /// Optional: the norm's inner product, where a . M b is not it, as with Dirichlet constraints.
  InnerProduct<VectorType> inner_product;

  /// Optional, to observe a part of the state: the dual vector W a, with inner_product(a, b) = b .
  /// W a.
  std::function<void(const VectorType &a, VectorType &result)> observation = nullptr;
  /// Needed for an observed terminal term, unless M is the identity: applies M^-1 in place.
  std::function<void(VectorType &)> invert_mass = nullptr;
};

/// @p equation is that of the finest level.
template <typename VectorType>
Objective<VectorType> tracking_objective(const Equation<VectorType> &equation,
                                         const Tracking<VectorType> &tracking, double control_cost);
} // namespace pintoc
