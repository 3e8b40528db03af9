#pragma once

#include <pintoc/internal/control/all_at_once/penalty_schedule.h>
#include <pintoc/internal/control/all_at_once/posed_problem.h>

namespace pintoc::internal
{
/// How far a state and a control are from solving the equation, by the defect d = E(y) - B u.
struct Defect
{
  /// The integrals of rho d^2, and of p d, which is what d changes in J to first order.
  double energy = 0, effect = 0;
  /// Its largest size in a step, relative to the tolerance.
  double relative = 0;
};

/**
 * The augmented Lagrangian of the equation, for a control that cannot supply every load. With the
 * last estimate of the adjoint as its *centre*, the new one is p = centre + rho d. Collective.
 */
template <typename VectorType>
class EquationMultiplier
{
public:
  using Path = Trajectory<VectorType>;

  /// Refers to its arguments.
  EquationMultiplier(const PosedProblem<VectorType> &problem, OptimizerMemory<Path> &memory)
    : schedule(memory.numbers, "equation"), problem(problem), nodes(problem.nodes),
      centre(nodes.sized(memory.states["adjoint"])), dual(nodes.vector()), primal(dual)
  {
  }

  /// Adds its part to a Subproblem's offset.
  void shift(const TimePoint &point, VectorType &offset)
  {
    nodes.map.times_lumped(centre[point], dual);
    assign(offset, 1, offset, -1 / schedule.penalty, dual);
  }

  /// See PenaltySchedule.
  double change(const Path &adjoint)
  {
    return nodes.integrate_shares(
      [&](const TimePoint &point)
      {
        assign(primal, 1, adjoint[point], -1, centre[point]);
        nodes.map.times_lumped(primal, dual);
        return local_dot(dual, primal) / schedule.penalty;
      });
  }

  void move_centre(const Path &adjoint) { centre.equ(1, adjoint); }

  Defect defect(const Path &y, const Path &residuals, const Path &control, const Path &adjoint)
  {
    Defect result;
    double largest = 0, allowed = 0;
    for (const TimePoint &point : nodes.points)
    {
      problem.controls.action(point, control[point], dual);
      assign(dual, 1, residuals[point], -1, dual);
      nodes.map.over_lumped(dual, primal);
      result.energy += nodes.weight(point) * schedule.penalty * local_dot(dual, primal);
      result.effect += nodes.weight(point) * local_dot(dual, adjoint[point]);

      const double step_size = nodes.grid.step_size(point.step);
      largest = std::max(largest, step_size * nodes.constant_part.norm(dual));
      const double rounding =
        std::numeric_limits<double>::epsilon() * (100 + 10 * step_size * nodes.equation.stiffness);
      times_mass(nodes.equation.apply_mass, y[point], dual);
      allowed = std::max(allowed, std::max(problem.settings.solver.tolerance, rounding) *
                                    nodes.constant_part.norm(dual));
    }
    result.energy = sum_over(nodes.all(), result.energy);
    result.effect = sum_over(nodes.all(), result.effect);
    largest = max_over(nodes.all(), largest);
    result.relative = largest == 0 ? 0 : largest / max_over(nodes.all(), allowed);
    return result;
  }

  PenaltySchedule schedule;

private:
  const PosedProblem<VectorType> &problem;
  const SpaceTime<VectorType> &nodes;
  Path &centre;
  VectorType dual, primal;
};
} // namespace pintoc::internal
