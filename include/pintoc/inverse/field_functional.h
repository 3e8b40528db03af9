#pragma once

#include <pintoc/control/control_space.h>
#include <pintoc/inverse/solved_model.h>
#include <pintoc/optimization/functional.h>

namespace pintoc
{
/**
 * An unknown u that is constant in time, and how the Model M y' = F(t, y; u), y(0) = y_0(u) depends
 * on it. F includes the source, and neither M nor the Dirichlet values may depend on u. On pintoc's
 * own backends, unknown_source() and its like make this struct. Here u is the initial state:
 *
 * @code
 * Unknown<VectorType> start;
 * start.reinit_vector = equation.reinit_vector;
 * start.inner_product = [](const VectorType &a, const VectorType &b) { return a * b; };
 * start.model = [&](const VectorType &u) { return Model<VectorType>{equation, u}; };
 * start.initial_change = [](const VectorType &v, VectorType &result) { result = v; };
 * start.add_initial_derivative = [](const VectorType &dual, VectorType &sum) { sum += dual; };
 * @endcode
 *
 * The space ranks call each function together. The derivatives are those at the latest `model`, and
 * the two pairs of them are optional.
 */
template <typename VectorType>
struct Unknown
{
  /// Overwrites a dual vector with a function of the time and of the state y.
  using Force = typename Equation<VectorType>::Function;

  /// Gives a vector the size and the parallel layout of u, on SpaceTimeCommunicator::space().
  std::function<void(VectorType &u)> reinit_vector;

  /// Defines the cost of u, and the gradient.
  InnerProduct<VectorType> inner_product;

  /// As ControlSpace::pointwise.
  bool pointwise = false;

  /// Makes the problem for one u. It may throw ExcInput on all ranks for a u that has no meaning.
  std::function<Model<VectorType>(const VectorType &u)> model;

  /// Overwrites `result` with the change of y_0 along `v`. It must be 0 at Dirichlet entries.
  std::function<void(const VectorType &v, VectorType &result)> initial_change;

  /// Adds the derivative of dual . y_0 with respect to u to `sum`.
  std::function<void(const VectorType &dual, VectorType &sum)> add_initial_derivative;

  /// Returns the change of F along `v`.
  std::function<Force(const VectorType &v)> force_change;

  /// Adds `factor` times the derivative of p . F(t, y) with respect to u to `sum`.
  std::function<void(const TimePoint &point, const VectorType &y, const VectorType &p,
                     double factor, VectorType &sum)>
    add_force_derivative;

  /// Set it to false if those two do not read y. A linear equation may then need no stored state.
  bool force_reads_state = true;

  /// Optional: sizes `sum`, which otherwise is sized like u.
  std::function<void(VectorType &sum)> reinit_sum = nullptr;

  /// Turns the whole `sum` into the gradient in the inner_product. Left empty, it is the gradient.
  std::function<void(const VectorType &sum, VectorType &gradient)> to_gradient = nullptr;
};

/**
 * An Objective as a function of an Unknown with many entries, such as a source, an initial state or
 * a diffusivity. The cost of the unknown and the control terms have no integral over time:
 *
 *     j(u) = (control_cost / 2) |u|^2 + the control terms + the terms in the state y(u).
 *
 * @code
 * const std::vector<double> everywhere = space.point_weights(ScalarField::constant(1));
 * Objective<DistributedVector> objective;
 * objective.sensor_term = measurements;
 * objective.control_terms = {smoothness_term(space, everywhere, 1e-3)};
 * FieldFunctional<DistributedVector> misfit(grid, unknown_source(space, everywhere, known_model),
 *                                           objective);
 * DistributedVector source = misfit.zero();
 * OptimizerSettings data{DescentMethod::low_rank};
 * data.lbfgs_memory = 100;
 * Optimizer<DistributedVector>(data).minimize(misfit, source);
 * @endcode
 *
 * Every time rank holds all of the unknown. The gradient comes from the adjoint equation of
 * ReducedFunctional, and is exact. All functions are collective.
 */
template <typename VectorType>
class FieldFunctional : public Functional<VectorType>, public SolvedModel<VectorType>
{
public:
  /// The settings, under deal.II's usual name.
  using AdditionalData = InverseSettings;

  /// Copies its arguments. Throws ExcInput for a wrong setting or a missing function.
  FieldFunctional(const TimeGrid &grid, const Unknown<VectorType> &unknown,
                  const Objective<VectorType> &objective, const AdditionalData &data = {});

  /// An unknown of the right size, to start from or to copy.
  VectorType zero() const;

  /// Solves the state equation, and returns j. Throws ExcSolveFailed on all ranks.
  double value(const VectorType &u) override;

  /// Solves the adjoint equation, after value() at the same point.
  void gradient(const VectorType &u, VectorType &result) override;

  /**
   * Takes one linearized and one adjoint solve. Hessian::exact throws ExcInput unless the state is
   * an affine function of the unknown, where both kinds are the same.
   */
  void hessian_product(const VectorType &direction, VectorType &result, Hessian kind) override;

  /// It is the ControlTerm::solve of a term that has one.
  bool has_preconditioner() const override;
  void precondition(VectorType &vector) override;
  std::optional<Regularization<VectorType>> regularization() override;

  double inner_product(const VectorType &a, const VectorType &b) const override;
  double value_uncertainty() const override;
  double gradient_scale() const override { return regularization_gradient_norm; }
  bool is_pointwise() const override { return unknown.pointwise; }
  void guarded(const std::function<void()> &work) const override;
  std::optional<ErrorBounds> error_bounds() const override;
  bool scale_tolerances(double factor) override;

  /// As visit_states(), but backward, and with the adjoint p, for which it solves.
  void visit_adjoints(
    const std::function<void(const TimePoint &, const VectorType &y, const VectorType &p)> &visit);

private:
  struct Sweeps;

  const Unknown<VectorType> unknown;

  /// That of the latest value().
  VectorType point;
  double regularization_gradient_norm = 0;
};
} // namespace pintoc
