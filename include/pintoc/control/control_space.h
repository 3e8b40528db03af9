#pragma once

#include <pintoc/base/time_grid.h>

#include <functional>
#include <memory>
#include <vector>

namespace pintoc
{
/// An inner product in space. All space ranks call it together, and get the same number.
template <typename VectorType>
using InnerProduct = std::function<double(const VectorType &, const VectorType &)>;

/**
 * The values u that a control takes at one time, and the linear map B by which they enter the state
 * equation M y' = F(t, y) + s(t) + B u.
 *
 * Left empty, it stands for a distributed control: a vector like the state, with B = M. Any other
 * needs the first four functions. This one is a single number, which scales a fixed load:
 *
 * @code
 * ControlSpace<VectorType> &heater = problem.control;
 * heater.reinit_vector = [](VectorType &u) { u.reinit(1); };
 * heater.action = [&](const TimePoint &, const VectorType &u, VectorType &result)
 * { result.equ(u[0], load); };
 * heater.adjoint_action = [&](const TimePoint &, const VectorType &p, VectorType &result)
 * { result[0] = load * p; };
 * heater.inner_product = [](const VectorType &a, const VectorType &b) { return a * b; };
 * heater.pointwise = true;
 * @endcode
 *
 * The space ranks of a time rank call each function together. A `result` arrives with the right
 * size, and must be overwritten. On pintoc's own backends, an Actuator makes this struct.
 */
template <typename VectorType>
struct ControlSpace
{
  /// Gives a vector the size and the parallel layout of a control at one time.
  std::function<void(VectorType &u)> reinit_vector;

  /// Sets `result` to the dual vector B u. Forward solves call it at each finest node.
  std::function<void(const TimePoint &point, const VectorType &u, VectorType &result)> action;

  /**
   * Sets `result` to B* p: the control with inner_product(result, u) = p . B u for all u. It is
   * called at each finest node, to turn the adjoint p into the gradient.
   */
  std::function<void(const TimePoint &point, const VectorType &p, VectorType &result)>
    adjoint_action;

  /**
   * Defines the control's cost and the gradient. If the three functions above are empty, it
   * defaults to u . M v, and one that you set must equal that except at Dirichlet entries. For any
   * other inner product, give all four functions.
   */
  InnerProduct<VectorType> inner_product;

  /**
   * Whether each entry of a vector is a value of the control, and the inner product a weighted sum
   * over entries. The Optimizer's bounds and its sparsity cost need that.
   */
  bool pointwise = false;

  /**
   * Optional, for a control that is a function on the whole domain, with B* p the values of p. It
   * sets `result` to M times that function. Only Preconditioner::shifted calls it, and needs it.
   */
  std::function<void(const VectorType &u, VectorType &result)> mass_action = nullptr;

  /**
   * Goes with mass_action if the inner product has a lumped mass matrix. It replaces `u` by the
   * gradient of u . M u / 2 in that inner product, which keeps the preconditioner symmetric.
   */
  std::function<void(VectorType &u)> mass_correction = nullptr;

  /**
   * Optional, if the control can supply any dual vector. It sets `result` to the control u with
   * B u = load. ReducedFunctional::bend() needs it, to get past trial steps that fail.
   */
  std::function<void(const VectorType &load, VectorType &result)> inverse_action = nullptr;

  /**
   * Set it if a control is a vector like the state, the inner product is u . B v, and there is an
   * inverse_action. That is a distributed control for an M with a capacity. AllAtOnce is then
   * faster.
   */
  bool is_distributed = false;

  /**
   * Optional: vectors s_k like the state, which are 0 except at Dirichlet entries. The control then
   * also adds the sum of u_k s_k to the Dirichlet values. It must have an entry for each shape, all
   * on the first space rank, and the Euclidean inner product.
   *
   * That takes a ReducedFunctional on Radau nodes, DirectSolves::impose_dirichlet_values, and the
   * `variation` of each term. Products with M and with the Jacobians must read Dirichlet entries.
   * If the equation is not linear, there is no Hessian::exact.
   */
  std::shared_ptr<const std::vector<VectorType>> dirichlet_shapes = nullptr;
};
} // namespace pintoc
