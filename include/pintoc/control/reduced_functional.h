#pragma once

#include <pintoc/control/control_problem.h>
#include <pintoc/optimization/functional.h>
#include <pintoc/time/pfasst.h>

#include <memory>
#include <optional>

namespace pintoc
{
/// The rule for the integrals over time in an Objective.
enum class TimeQuadrature
{
  /// The weights of the finest nodes, which have the order of the time steps.
  collocation,
  /// The trapezoid rule over the finest Lobatto nodes. It is there to reproduce published runs.
  trapezoid
};

/// In which order a ReducedFunctional solves for the state and the adjoint.
enum class GradientStrategy
{
  /// One whole solve after the other.
  state_then_adjoint,
  /**
   * The adjoint equation is linear, so its solution is a sum of two parts. Each step first finds
   * its local part from the terminal value 0, without messages. After expect_gradient(), it does so
   * within value(), as soon as its state is known. The defect, which solves the equation without a
   * source, then travels backward through the steps.
   */
  mixed,
  /// Both equations iterate together within value(). It needs as many time ranks as steps.
  simultaneous
};

/// How GradientStrategy::mixed carries its defect through a step.
enum class DefectPropagation
{
  /// As the collocation scheme would, which gives the same gradient as state_then_adjoint.
  collocation,
  /// With the matrix exponential. It needs Equation::implicit_is_linear or a diagonal, and no F_E.
  exponential
};

/// The level on which the adjoint is kept for its warm start. J needs the finest state in any case.
enum class WarmStartStorage
{
  /// The adjoint is stored like the state.
  finest,
  /// That saves the memory of one trajectory, but gives a rougher guess.
  coarsest
};

/// The approximation of the inverse Hessian that a ReducedFunctional offers to an Optimizer.
enum class Preconditioner
{
  /// The ControlTerm::solve of a term that has one, and otherwise `shifted` wherever it applies.
  automatic,
  /// The optimizer works with the plain gradient.
  none,
  /**
   * Two solves of the linearized equation with the added damping (w / lambda)^(1/2), where w is the
   * tracking weight and lambda the control cost. The optimizer's iterations then hardly depend on
   * lambda. It needs a control and a tracking term on the whole domain, a positive lambda, Radau
   * nodes, Integrator::pfasst or direct, and the functions of the Linearization that are not
   * transposed.
   * ReducedFunctional::preconditioner_obstacle() names what is missing.
   */
  shifted
};

/**
 * The AdditionalData of ReducedFunctional.
 *
 * @code
 * ReducedFunctionalSettings data;
 * data.solver.nodes = {2, 4};
 * data.strategy = GradientStrategy::mixed;
 * ReducedFunctional<VectorType> cost(grid, problem, data);
 * @endcode
 */
struct ReducedFunctionalSettings
{
  /// For the state equation, and for all that derive from it.
  PfasstSettings solver;
  /// Start the state and the adjoint solve from their previous solutions.
  bool warm_start = true;
  /**
   * Move the guesses along the last change of the control, at the cost of six more trajectories.
   * That needs warm starts on the finest level, Integrator::pfasst or direct, and the default
   * strategy. If this is not set, pfasst does it where it takes at most 256 MB on all time ranks
   * together.
   */
  std::optional<bool> extrapolate = std::nullopt;
  /// It also defines the inner product of controls.
  TimeQuadrature quadrature = TimeQuadrature::collocation;
  /// With the default `defect`, all strategies give the same gradient within the tolerance.
  GradientStrategy strategy = GradientStrategy::state_then_adjoint;
  /// For GradientStrategy::mixed only.
  DefectPropagation defect = DefectPropagation::collocation;
  /// `coarsest` needs warm starts, several levels and the default strategy.
  WarmStartStorage storage = WarmStartStorage::finest;
  /// With `shifted`, the constructor throws ExcInput where that does not apply.
  Preconditioner preconditioner = Preconditioner::automatic;

  /// Declares these settings in the subsections Time, Objective and Optimizer.
  void add_parameters(dealii::ParameterHandler &prm);

  /// Throws ExcInput if the settings do not go with each other, or with this grid.
  void check(const TimeGrid &grid, unsigned int n_space_levels) const;

  /// Whether guesses are extrapolated, given the size of a trajectory on all time ranks together.
  bool extrapolates(double trajectory_bytes) const;

  /// The weights of the finest nodes on a step of length 1. Throws ExcInput on a mismatch.
  std::vector<double> quadrature_weights(const Collocation &rule) const;
};

/**
 * The objective of a ControlProblem as a function of the control alone: j(u) = J(y(u), u), where
 * y(u) solves the state equation. value() takes one forward solve. gradient() takes one backward
 * solve for the *adjoint* p,
 *
 *     -M p' = (J_I + J_E)^T p - l_y,   p(T) = -grad l_T,
 *
 * where l and l_T are the sums of the running and of the terminal terms, and J_I and J_E are the
 * Jacobians of the Linearization. The gradient is control_cost u - B* p, to which each ControlTerm
 * adds its own.
 *
 * @code
 * ReducedFunctional<VectorType> cost(grid, problem);
 * Trajectory<VectorType> u = cost.zero_control();
 * const OptimizerState outcome = Optimizer<Trajectory<VectorType>>().minimize(cost, u);
 * std::cout << "J = " << outcome.value << '\n';
 * for (const TimePoint &point : cost.time_points())
 *   std::cout << point.time << ": " << cost.state()[point].l2_norm() << '\n';
 * @endcode
 *
 * A control holds one vector for each finest node, and its inner product is the integral over time
 * of ControlSpace::inner_product. Whatever solves, integrates or takes an inner product is
 * collective.
 */
template <typename VectorType>
class ReducedFunctional : public Functional<Trajectory<VectorType>>
{
public:
  /// The settings, under deal.II's usual name.
  using AdditionalData = ReducedFunctionalSettings;
  /// A control over the whole interval, of which each rank holds its own steps.
  using Control = Trajectory<VectorType>;

  /// Collective. Copies its arguments. Throws ExcInput for a wrong setting or a missing function.
  ReducedFunctional(const TimeGrid &grid, const ControlProblem<VectorType> &problem,
                    const AdditionalData &data = {});
  ~ReducedFunctional() override;
  ReducedFunctional(const ReducedFunctional &) = delete;
  ReducedFunctional &operator=(const ReducedFunctional &) = delete;

  /// The grid that it was made with.
  const TimeGrid &time_grid() const;

  /// A control of the right size, to start from or to copy.
  Control zero_control() const;

  /// This rank's finest nodes, in order of time.
  const std::vector<TimePoint> &time_points() const;

  /// The integral over time of @p integrand, which each rank evaluates at its own time_points().
  double integrate(const std::function<double(const TimePoint &)> &integrand) const;

  void expect_gradient() override;
  /// Solves the state equation, and returns j. Throws ExcSolveFailed on all ranks.
  double value(const Control &control) override;
  /// Solves the adjoint equation, after value() at the same control. It sizes @p result if need be.
  void gradient(const Control &control, Control &result) override;
  void gradient_in_place(Control &control) override { gradient(control, control); }
  double inner_product(const Control &a, const Control &b) const override;
  std::vector<double> inner_products(const std::vector<const Control *> &list,
                                     const Control &other) const override;
  double value_uncertainty() const override;
  /// Jumps between blocks of steps enter value() through the last adjoint. The new one knows
  /// better.
  double value_correction() const override;
  /**
   * Returns control_cost |u|. For a convex problem, the gradient's norm divided by this bounds the
   * relative error of u.
   */
  double gradient_scale() const override;
  bool keeps_result_on_failure() const override;
  /// Takes one linearized and one more adjoint solve. On Radau nodes it is exact and symmetric.
  void hessian_product(const Control &direction, Control &result, Hessian kind) override;
  bool has_preconditioner() const override;
  void precondition(Control &vector) override;
  std::optional<Regularization<Control>> regularization() override;
  void set_progress(const Progress &progress) override;
  bool is_pointwise() const override;
  void guarded(const std::function<void()> &work) const override;
  void warn_of_mistakes() override;
  /// The solver's error is the sum over all steps of the state's residual times the adjoint.
  std::optional<ErrorBounds> error_bounds() const override;
  bool scale_tolerances(double factor) override;

  /**
   * True with an F_E that depends on the state, the functions of the Linearization that are not
   * transposed, ControlSpace::inverse_action, a Hessian for each term, and Integrator::pfasst
   * or direct.
   * bend() then corrects the control so that the state changes linearly with the step length.
   */
  bool can_bend() const override;
  typename Functional<Control>::Bend bend(const Control &direction) override;

  /// Why the shifted preconditioner does not apply; empty if it does.
  const std::string &preconditioner_obstacle() const;

  /// The state of the latest value().
  const Trajectory<VectorType> &state() const;

  /// What that state predicts for each reading of the Objective::sensor_term, on all ranks.
  const std::vector<double> &predictions() const;
  /**
   * The adjoint of the latest gradient(). With WarmStartStorage::coarsest, this solves for it
   * again, and so is collective.
   */
  const Trajectory<VectorType> &adjoint() const;

  /// The solver of the state equation, for its statistics and its SolverHooks.
  Pfasst<VectorType> &state_solver();
  /// The same for the adjoint equation.
  Pfasst<VectorType> &adjoint_solver();
  /// The work of the solves for Hessian products and for the preconditioner.
  SolverStatistics auxiliary_statistics() const;

  /**
   * Optional. It is called on all ranks, and may throw ExcInterrupted on all of them to stop an
   * Optimizer. The call comes at the start of each value() and each gradient(), and before each
   * further solve: those for Hessian products, the preconditioner, bend() and adjoint().
   *
   * With the mixed and the simultaneous GradientStrategy, one call may cover work on both
   * equations. It does not come for a solve that you start yourself through state_solver() or
   * adjoint_solver().
   */
  std::function<void()> before_solve;

private:
  struct Implementation;
  std::unique_ptr<Implementation> implementation;
};
} // namespace pintoc
