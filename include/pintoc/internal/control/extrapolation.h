#pragma once

#include <pintoc/base/trajectory.h>
#include <pintoc/optimization/functional.h>

#include <algorithm>

namespace pintoc::internal
{
/**
 * Improves a warm start along the last change of the control. If the control moves on by theta
 * times that change, the solution moves on by about theta times its own; within a line search on a
 * linear problem, by exactly that. It keeps three trajectories.
 */
template <typename VectorType>
class Extrapolation
{
  using Values = Trajectory<VectorType>;

public:
  /// Collective. Turns the last solution into the guess for @p control.
  void before_solve(const Functional<Values> &space, const Values &control, Values &solution)
  {
    double theta = 0;
    if (known_solves > 1)
    {
      Values &step = last_control;
      step.sadd(-1, 1, control);
      const double square = space.inner_product(control_change, control_change);
      if (square > 0)
        theta =
          std::clamp(space.inner_product(step, control_change) / square, -max_theta, max_theta);
      std::swap(control_change, step);
      solution.add(theta, solution_change);
    }
    else if (known_solves == 1)
    {
      control_change = control;
      control_change.add(-1, last_control);
      solution_change = solution;
    }
    // Minus the last solution, to which after_solve() adds the new one.
    if (known_solves > 0)
      solution_change.sadd(theta, -1, solution);
    last_control = control;
    solves_before = std::exchange(known_solves, 0);
  }

  /// Not called after a failure, and then the history starts anew.
  void after_solve(const Values &solution)
  {
    if (solves_before > 0)
      solution_change.add(1, solution);
    known_solves = solves_before + 1;
  }

  void forget() { known_solves = 0; }

private:
  /// Further out, a nonlinear solution has left the line.
  static constexpr double max_theta = 10;

  Values last_control, control_change, solution_change;
  unsigned int known_solves = 0, solves_before = 0;
};
} // namespace pintoc::internal
