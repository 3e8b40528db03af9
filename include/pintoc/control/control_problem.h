#pragma once

#include <pintoc/control/control_space.h>
#include <pintoc/control/objective.h>
#include <pintoc/control/tracking.h>
#include <pintoc/equation/hierarchy.h>
#include <pintoc/equation/point_values.h>

namespace pintoc
{
/**
 * An optimal control problem: minimize the objective J(y, u) subject to
 *
 *     M y' = F(t, y) + s(t) + B u,   y(0) = initial_state.
 *
 * A ReducedFunctional solves the equation, and so makes J a function of u alone.
 *
 * @code
 * ControlProblem<VectorType> heating;
 * heating.state = equation;
 * heating.initial_state = initial_state;
 * heating.objective = tracking_objective(equation, tracking, 1e-4);
 * ReducedFunctional<VectorType> cost(grid, heating);
 * @endcode
 */
template <typename VectorType>
struct ControlProblem
{
  /// The equation without the control, on each level. Each needs its Equation::linearization.
  Hierarchy<VectorType> state;
  /// On the finest level.
  VectorType initial_state;
  /// What u is, and B. Left empty, u is a source on the whole domain.
  ControlSpace<VectorType> control;
  /// J.
  Objective<VectorType> objective;
  /// Only AllAtOnce needs it, and only if the entries of a state are not its values at points.
  PointValues<VectorType> points = {};
};
} // namespace pintoc
