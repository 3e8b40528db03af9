#pragma once

#include <pintoc/base/trajectory.h>
#include <pintoc/control/control_problem.h>
#include <pintoc/optimization/optimizer.h>
#include <pintoc/step/solver_hooks.h>
#include <pintoc/time/settings.h>

#include <memory>

namespace pintoc
{
/**
 * What restricts the control and the state in AllAtOnce. Each member is optional.
 *
 * @code
 * Constraints<VectorType> limits;
 * limits.state_upper_bound = [](const TimePoint &point, std::vector<double> &values)
 * { std::fill(values.begin(), values.end(), 350 + 10 * point.time); };
 * @endcode
 */
template <typename VectorType>
struct Constraints
{
  /**
   * Fills `values` with the bound at this rank's points, as ControlProblem::points orders them. It
   * may be infinite. The function is called once for each finest node, and for the initial time.
   */
  using StateBound = std::function<void(const TimePoint &point, std::vector<double> &values)>;

  /// For each entry of the control. The first three members need ControlSpace::pointwise.
  std::optional<Trajectory<VectorType>> lower_bound = std::nullopt;
  /// The same from above.
  std::optional<Trajectory<VectorType>> upper_bound = std::nullopt;
  /// The factor of the control's L^1 norm.
  double sparsity_cost = 0;
  /// It holds to 1e-6 of the range of the state's values, or 1e-5 unless the control is free
  /// everywhere.
  StateBound state_lower_bound = nullptr;
  /// The same from above.
  StateBound state_upper_bound = nullptr;
};

/// The AdditionalData of AllAtOnce.
struct AllAtOnceSettings
{
  /**
   * The nodes, which must be Radau's, and the tolerance to which the state solves its equation. The
   * rest serves the few true solves: for a first guess that is not 0, and for the last control.
   */
  PfasstSettings solver;
  /// The most steps on the state.
  unsigned int max_iterations = 500;
  /// How close to a local minimum J has to be, relative to itself. Where a bound on the state holds
  /// to 1e-5 only, ten times this will do.
  double tolerance = 1e-6;
};

/**
 * Solves a ControlProblem with the state as the unknown. The equation is a constraint that holds
 * only in the end, and is never integrated on the way. So it may be unstable, or blow up without a
 * control. This class also takes bounds on the state, and its cost grows little with bounds on a
 * cheap control or with a large terminal weight.
 *
 * @code
 * AllAtOnce<VectorType> method(grid, problem);
 * Trajectory<VectorType> u = method.zero_control();
 * if (method.minimize(u).status == OptimizerStatus::converged)
 *   for (const unsigned int step : grid.local_steps())
 *     std::cout << method.state()(step, 0).l2_norm() << '\n';
 * @endcode
 *
 * Beyond what a gradient needs, each term must have its Hessian, and the Linearization
 * its functions that are not transposed. For a linear F_I, those of the Equation stand in.
 * The Hessian of a ControlTerm must be its convexity.
 * DirectSolves make it several times faster, and so do steps that are owned in blocks. All
 * functions that are not const are collective. doc/hard-problems.md has the method.
 */
template <typename VectorType>
class AllAtOnce
{
public:
  /// The settings, under deal.II's usual name.
  using AdditionalData = AllAtOnceSettings;
  /// As for ReducedFunctional.
  using Control = Trajectory<VectorType>;

  /**
   * Copies its arguments. Throws ExcInput if the method does not apply, if bounds cross, or if the
   * initial state or a Dirichlet value breaks one.
   */
  AllAtOnce(const TimeGrid &grid, const ControlProblem<VectorType> &problem,
            const AdditionalData &data = {}, Constraints<VectorType> constraints = {});
  ~AllAtOnce();
  AllAtOnce(const AllAtOnce &) = delete;
  AllAtOnce &operator=(const AllAtOnce &) = delete;

  /// A control of the right size, to start from or to copy.
  Control zero_control() const;

  /**
   * Replaces @p control by the best one. It starts from the state of that control, or from the
   * initial state at all times if that is better. Throws ExcSolveFailed on all ranks.
   */
  OptimizerState minimize(Control &control);

  /**
   * Goes on from @p memory, which is up to date in after_iteration and after an interruption. From
   * that of an Optimizer, it takes over the count of iterations.
   */
  OptimizerState minimize(Control &control, OptimizerMemory<Control> &memory);

  /// The current iterate, and after minimize() the state of its control.
  const Trajectory<VectorType> &state() const;
  /// With the sign that ReducedFunctional::adjoint() has.
  const Trajectory<VectorType> &adjoint() const;
  /**
   * After minimize(): the multiplier of the bounds on the state, as a density in space and time. It
   * is positive at the upper bound, and negative at the lower one. Without such bounds it is empty.
   */
  const Trajectory<VectorType> &state_multiplier() const;
  /// The most by which state() passes a bound.
  double state_violation() const;

  /**
   * Whether state() solves the equation for the control. After convergence it does. After another
   * end it does unless the equation could not be integrated, or the method was interrupted.
   */
  bool state_is_solved() const;

  /// The work of all solves in one direction, damped or not. An iteration is a solve on one step.
  SolverStatistics statistics(Direction direction) const;
  /// The iterations of the damped solves in that direction, for each step. Those of others are 0.
  const std::vector<double> &step_iterations(Direction direction) const;

  /// As Optimizer::after_iteration.
  std::function<void(const OptimizerState &, const Control &)> after_iteration;
  /// As ReducedFunctional::before_solve.
  std::function<void()> before_solve;

private:
  struct Implementation;
  std::unique_ptr<Implementation> implementation;
};
} // namespace pintoc
