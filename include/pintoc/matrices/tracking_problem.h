#pragma once

#include <pintoc/control/reduced_functional.h>
#include <pintoc/internal/matrices/matrix_controls.h>
#include <pintoc/matrices/matrix_equation.h>
#include <pintoc/optimization/optimizer.h>

#include <cmath>

namespace pintoc
{
/// The AdditionalData of TrackingProblem, whose example shows its use. The targets are in its base.
template <typename VectorType>
struct TrackingProblemData : Tracking<VectorType>
{
  /// lambda.
  double control_cost = 0;

  /// y(0). A vector of size 0 stands for zero.
  VectorType initial_state;

  /// Assembled loads b_k. The control then consists of their amplitudes, all on the first space
  /// rank. Without any, it is a function on the mesh.
  std::vector<VectorType> loads;

  /// For each entry of the control. A function on the mesh then takes a lumped mass matrix.
  double lower_bound = -HUGE_VAL;
  /// The same from above.
  double upper_bound = HUGE_VAL;

  /// Of the Radau rule in each step.
  unsigned int n_nodes = 3;

  /// With several time ranks, OptimizerSettings::inexact_solves is switched on.
  OptimizerSettings optimizer;
};

/**
 * The usual control problem for a MatrixEquation, with the fastest settings:
 *
 *     minimize    (w/2) integral |y - y_d|^2 dt + (sigma/2) |y(T) - y_T|^2
 *                 + (lambda/2) integral |u|^2 dt
 *     subject to  M y' + K y = s(t) + B u,   lower_bound <= u <= upper_bound.
 *
 * B u is M u, or the sum of u_k b_k for given loads.
 *
 * @code
 * const MatrixEquation<VectorType> heat(ranks, mass_matrix, stiffness_matrix, constraints);
 * TrackingProblem<VectorType>::AdditionalData data;
 * data.target = [&](const TimePoint &point) -> const VectorType & { return targets[point]; };
 * data.control_cost = 1e-4;
 * TrackingProblem<VectorType> heating(heat.time_grid(0, 1, 32), heat, data);
 * if (heating.minimize().status == OptimizerStatus::converged)
 *   for (const TimePoint &point : heating.functional.time_points())
 *     std::cout << point.time << ": " << heating.control[point].l2_norm() << '\n';
 * @endcode
 */
template <typename VectorType>
class TrackingProblem
{
public:
  /// The problem's data, under deal.II's usual name.
  using AdditionalData = TrackingProblemData<VectorType>;

  /// Collective. Copies its arguments, and throws ExcInput.
  TrackingProblem(const TimeGrid &grid, const MatrixEquation<VectorType> &equation,
                  const AdditionalData &data)
    : problem(posed(equation, data)), functional(grid, problem, {equation.settings(data.n_nodes)}),
      control(functional.zero_control()), optimizer(optimizer_settings(data.optimizer)),
      model(coarse_model(grid, equation, data))
  {
    optimizer.is_quadratic = true;
    optimizer.coarse_model = model.get();
    for (const auto &[bound, value] : {std::pair(&optimizer.lower_bound, data.lower_bound),
                                       std::pair(&optimizer.upper_bound, data.upper_bound)})
      if (std::isfinite(value))
        for (VectorType &values : bound->emplace(control))
          internal::fill(values, value);
  }

  /// Collective. Improves `control`, and leaves its state in ReducedFunctional::state().
  OptimizerState minimize() { return optimizer.minimize(functional, control); }

  /// For other methods, such as AllAtOnce, or to add terms to a copy.
  const ControlProblem<VectorType> problem;
  /// j(u), with its state and its adjoint.
  ReducedFunctional<VectorType> functional;
  /// It starts as 0. Each rank holds its own steps.
  Trajectory<VectorType> control;
  /// Set its hook, or bounds that vary.
  Optimizer<Trajectory<VectorType>> optimizer;

private:
  static ControlProblem<VectorType> posed(const MatrixEquation<VectorType> &equation,
                                          AdditionalData data)
  {
    AssertThrow(data.control_cost >= 0,
                ExcInput("TrackingProblem: the control_cost must not be negative."));
    AssertThrow(data.lower_bound <= data.upper_bound && data.lower_bound != HUGE_VAL &&
                  data.upper_bound != -HUGE_VAL,
                ExcInput("TrackingProblem: no number lies between lower_bound and upper_bound."));
    ControlProblem<VectorType> result{equation.hierarchy(), data.initial_state, {}, {}};
    const Equation<VectorType> &finest = result.state.equations.back();
    if (data.initial_state.size() == 0)
      result.initial_state = equation.vector();
    const auto level = equation.level;
    if (!data.loads.empty())
      result.control = internal::amplitude_control(level, data.loads);
    else if (std::isfinite(data.lower_bound) || std::isfinite(data.upper_bound))
      result.control = internal::lumped_control(level, finest);
    if (!data.inner_product && !data.observation)
      data.inner_product = [equation](const VectorType &a, const VectorType &b)
      { return equation.inner_product(a, b); };
    if (data.observation)
      data.observation =
        [equation, given = data.observation](const VectorType &a, VectorType &weighed)
      {
        given(a, weighed);
        equation.condense(weighed);
      };
    if (!data.invert_mass)
      data.invert_mass = [level](VectorType &vector)
      { level->solve(0, internal::entries(vector, 0), nullptr, false); };
    result.objective = tracking_objective<VectorType>(finest, data, data.control_cost);
    return result;
  }

  OptimizerSettings optimizer_settings(OptimizerSettings settings) const
  {
    settings.inexact_solves = settings.inexact_solves || problem.state.equations.size() > 1;
    return settings;
  }

  /**
   * Amplitudes have no preconditioner, so the optimizer takes its steps from the coarse level. It
   * corrects the model's gradient, and so only the Hessian matters: the model needs no data.
   */
  static std::unique_ptr<ReducedFunctional<VectorType>>
  coarse_model(const TimeGrid &grid, const MatrixEquation<VectorType> &equation,
               const AdditionalData &data)
  {
    const auto coarse = data.loads.empty() || data.observation ||
                            data.optimizer.method != DescentMethod::lbfgs ||
                            data.optimizer.line_search != LineSearch::automatic
                          ? nullptr
                          : equation.coarse_level();
    if (!coarse)
      return nullptr;
    const Equation<VectorType> homogeneous = internal::level_equation<VectorType>(coarse, nullptr);
    const VectorType zero = internal::make_vector(homogeneous.reinit_vector);
    std::vector<VectorType> loads;
    for (VectorType load : data.loads)
    {
      equation.condense(load);
      equation.level->restrict_residual(internal::entries(load, 0),
                                        internal::entries(loads.emplace_back(zero), 0));
    }
    Tracking<VectorType> tracking;
    tracking.weight = data.weight;
    tracking.terminal_weight = data.terminal_weight;
    ReducedFunctionalSettings settings{equation.settings(data.n_nodes)};
    settings.solver.nodes = {data.n_nodes};
    return std::make_unique<ReducedFunctional<VectorType>>(
      grid,
      ControlProblem<VectorType>{homogeneous, zero, internal::amplitude_control(coarse, loads),
                                 tracking_objective(homogeneous, tracking, data.control_cost)},
      settings);
  }

  const std::unique_ptr<ReducedFunctional<VectorType>> model;
};
} // namespace pintoc
