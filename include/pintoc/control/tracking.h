#pragma once

#include <pintoc/base/nodal_function.h>
#include <pintoc/control/control_space.h>
#include <pintoc/control/objective.h>
#include <pintoc/equation/equation.h>

namespace pintoc
{
/**
 * Describes the two usual misfits of the state y,
 *
 *     (weight / 2) integral of |y - y_d|^2 dt + (terminal_weight / 2) |y(T) - y_T|^2.
 *
 * tracking_objective() turns it into an Objective, with all derivatives:
 *
 * @code
 * Tracking<VectorType> misfit;
 * misfit.target = [&](const TimePoint &point) -> const VectorType & { return targets[point]; };
 * misfit.terminal_weight = 10;
 * problem.objective = tracking_objective(equation, misfit, 1e-4);
 * @endcode
 */
template <typename VectorType>
struct Tracking
{
  /// With 0, there is no running term.
  double weight = 1;

  /**
   * Returns y_d, and stands for zero if it is empty. It is called at the finest nodes of a rank's
   * own steps for each value and each gradient, so a costly target is best stored in a Trajectory.
   */
  NodalFunction<VectorType> target;

  /// With 0, there is no terminal term.
  double terminal_weight = 0;

  /// y_T, which only the owner of the last step needs. A vector of size 0 stands for zero.
  VectorType terminal_target;

  /**
   * The inner product of both norms. An `observation` needs it. Without one, the default is a . M
   * b, and yours may differ from that only at Dirichlet entries, since the derivatives use M.
   */
  InnerProduct<VectorType> inner_product;

  /**
   * Optional, to observe only a part of the state. It overwrites `result` with the dual vector W a,
   * where W is the matrix of the inner product: inner_product(a, b) = b . W a.
   */
  std::function<void(const VectorType &a, VectorType &result)> observation = nullptr;

  /**
   * Replaces a dual vector by M^-1 times it. A terminal term with an `observation` needs this for
   * its gradient, unless M is the identity.
   */
  std::function<void(VectorType &vector)> invert_mass = nullptr;
};

/**
 * The Objective with the terms of @p tracking and the given @p control_cost. It copies what it
 * needs of @p equation, which is that of the finest level. Throws ExcMissingFunction.
 */
template <typename VectorType>
Objective<VectorType> tracking_objective(const Equation<VectorType> &equation,
                                         const Tracking<VectorType> &tracking, double control_cost);
} // namespace pintoc
