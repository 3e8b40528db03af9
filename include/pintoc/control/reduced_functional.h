#pragma once

#include <pintoc/control/control_problem.h>
#include <pintoc/optimization/functional.h>
#include <pintoc/time/pfasst.h>

#include <memory>
#include <optional>

namespace pintoc
{
enum class TimeQuadrature
{
  /// The weights of the finest nodes.
  collocation,
  /// The trapezoid rule over the finest Lobatto nodes, as in Götschel and Minion's runs.
  trapezoid
};

enum class GradientStrategy
{
  state_then_adjoint,
  /// Each step solves its adjoint from a zero terminal value; then the defect travels backward.
  mixed,
  /// Both equations iterate together. It needs as many time ranks as steps.
  simultaneous
};

/// How the mixed approach carries its defect through a step.
enum class DefectPropagation
{
  /// As the collocation scheme would, which gives the same gradient as state_then_adjoint.
  collocation,
  /// With the operator exponential, as in the paper. For linear equations.
  exponential
};

/// The level on which the adjoint is kept for its warm start. J needs the finest state in any case.
enum class WarmStartStorage
{
  finest,
  coarsest
};

enum class Preconditioner
{
  /// `shifted` wherever it applies.
  automatic,
  none,
  /// One backward and one forward solve with a strong damping. For distributed control and
  /// tracking.
  shifted
};

/// The AdditionalData of ReducedFunctional.
struct ReducedFunctionalSettings
{
  PfasstSettings solver;
  /// Start the state and the adjoint solve from their previous solutions.
  bool warm_start = true;
  /**
   * Move the guesses along the last change of the control, at the cost of six more trajectories.
   * Not set: wherever that is possible and takes at most 256 MB on all time ranks together.
   */
  std::optional<bool> extrapolate = std::nullopt;
  TimeQuadrature quadrature = TimeQuadrature::collocation;
  GradientStrategy strategy = GradientStrategy::state_then_adjoint;
  DefectPropagation defect = DefectPropagation::collocation;
  WarmStartStorage storage = WarmStartStorage::finest;
  Preconditioner preconditioner = Preconditioner::automatic;

  /// Declares these settings in the subsections Time, Objective and Optimizer.
  void add_parameters(dealii::ParameterHandler &prm);

  /// Throws ExcInput if the settings do not go with each other, or with this grid.
  void check(const TimeGrid &grid, unsigned int n_space_levels) const;

  /// Whether guesses are extrapolated, if a trajectory takes so many bytes on all time ranks
  /// together.
  bool extrapolates(double trajectory_bytes) const;

  /// The weights of the finest nodes on a step of length 1. Throws ExcInput on a mismatch.
  std::vector<double> quadrature_weights(const Collocation &rule) const;
};

/**
 * j(u) = J(y(u), u), with the gradient control_cost u - B* p. The adjoint p solves
 *
 *   -M p' = (J_I + J_E)^T p - l_y,   p(T) = -grad l_T.
 *
 * A control holds one value for each finest node, and inner products are those of L^2 in time.
 */
template <typename VectorType>
class ReducedFunctional : public Functional<Trajectory<VectorType>>
{
public:
  using AdditionalData = ReducedFunctionalSettings;
  using Control = Trajectory<VectorType>;

  ReducedFunctional(const TimeGrid &grid, const ControlProblem<VectorType> &problem,
                    const AdditionalData &data = {});
  ~ReducedFunctional() override;
  ReducedFunctional(const ReducedFunctional &) = delete;
  ReducedFunctional &operator=(const ReducedFunctional &) = delete;

  const TimeGrid &time_grid() const;

  Control zero_control() const;

  /// This rank's finest nodes, in order of time.
  const std::vector<TimePoint> &time_points() const;

  /// The sum of @p integrand over the finest nodes of all ranks, with the quadrature's weights.
  double integrate(const std::function<double(const TimePoint &)> &integrand) const;

  void expect_gradient() override;
  double value(const Control &control) override;
  void gradient(const Control &control, Control &result) override;
  void gradient_in_place(Control &control) override { gradient(control, control); }
  double inner_product(const Control &a, const Control &b) const override;
  double value_uncertainty() const override;
  /// control_cost |u|, so that for a convex problem the tolerance bounds the relative error of u.
  double gradient_scale() const override;
  bool keeps_result_on_failure() const override;
  /// A linearized solve and a second adjoint one. Exact and symmetric on Radau nodes.
  void hessian_product(const Control &direction, Control &result, Hessian kind) override;
  bool has_preconditioner() const override;
  void precondition(Control &vector) override;
  void set_progress(const Progress &progress) override;
  bool is_pointwise() const override;
  void guarded(const std::function<void()> &work) const override;
  /// The solver's error is the sum over all steps of the state's residual times the adjoint.
  std::optional<ErrorBounds> error_bounds() const override;
  bool scale_tolerances(double factor) override;

  /// With a reaction and ControlSpace::inverse_action: the curve on which the state moves straight.
  bool can_bend() const override;
  typename Functional<Control>::Bend bend(const Control &direction) override;

  /// Why the shifted preconditioner does not apply; empty if it does.
  const std::string &preconditioner_obstacle() const;

  /// From the latest value() and gradient().
  const Trajectory<VectorType> &state() const;
  /// With WarmStartStorage::coarsest this solves for the adjoint again, and so is collective.
  const Trajectory<VectorType> &adjoint() const;

  /// For statistics, and to set the hooks.
  Pfasst<VectorType> &state_solver();
  Pfasst<VectorType> &adjoint_solver();
  /// The work of the solves for Hessian products and for the preconditioner.
  SolverStatistics auxiliary_statistics() const;

  /// Optional. Called on all ranks before each solve. It may throw ExcInterrupted on all of them.
  std::function<void()> before_solve;

private:
  struct Implementation;
  std::unique_ptr<Implementation> implementation;
};
} // namespace pintoc
