#pragma once

#include <pintoc/base/exceptions.h>

#include <functional>
#include <optional>
#include <vector>

namespace pintoc
{
/// Which second derivative Functional::hessian_product() applies.
enum class Hessian
{
  /// The derivative of the gradient. Far from a minimum, it may be indefinite.
  exact,
  /**
   * Without the second derivative of the equation. It is positive definite at any point, if the
   * objective's terms are convex and the control cost is positive.
   */
  gauss_newton
};

/// How far an optimizer has come, from which a functional may choose how well it solves.
struct Progress
{
  /// The norm of the latest gradient. If both norms are 0, they ask for full accuracy.
  double gradient_norm = 0;
  /// The norm of the first gradient.
  double initial_gradient_norm = 0;
  /// Up to 1. It is lower if steps gain several digits each, or rough values have spoiled a search.
  double trust = 1;
};

/// What lets an Optimizer show how close to the minimum a functional's latest evaluation is.
struct ErrorBounds
{
  /**
   * A lower bound on the Hessian near the minimum, such as the control cost; 0 if none is known.
   * If it is positive, Functional::precondition() must apply at least half the inverse Hessian.
   */
  double convexity = 0;
  /// The error that iterative solves have left in the value.
  double solver_error = 0;
  /// The error that the most exact solves would leave. A smaller value counts as 0, the minimum.
  double rounding_error = 0;
};

/// The part R of a Hessian that is known and cheap, such as that of the costs of a control.
template <typename Point>
struct Regularization
{
  /// Overwrites `result`, which has the right size, with R times `vector`.
  std::function<void(const Point &vector, Point &result)> apply;

  /// Replaces `vector` by (shift + R)^-1 times it, for a shift that is not negative.
  std::function<void(double shift, Point &vector)> solve;
};

/**
 * A smooth function j on a Hilbert space, as an Optimizer sees it. ReducedFunctional is the one for
 * optimal control. One of your own needs three functions, and all others are optional:
 *
 * @code
 * class Distance : public Functional<VectorType>
 * {
 *   double value(const VectorType &x) override { return x * x / 2 - load * x; }
 *   void gradient(const VectorType &x, VectorType &result) override { (result = x) -= load; }
 *   double inner_product(const VectorType &a, const VectorType &b) const override { return a * b; }
 * };
 * Distance distance;
 * Optimizer<VectorType>().minimize(distance, y);
 * @endcode
 *
 * All ranks call each function together, and must get the same numbers.
 *
 * @tparam Point One of the vector types of Equation, or a Trajectory of them.
 */
template <typename Point>
class Functional
{
public:
  virtual ~Functional() = default;

  /// A hint that gradient() will follow the next value(), so that the two may share their work.
  virtual void expect_gradient() {}

  /// Returns j at @p point. If it throws ExcSolveFailed, a line search tries a shorter step.
  virtual double value(const Point &point) = 0;

  /**
   * Overwrites @p result with the gradient: the g for which inner_product(g, d) is the derivative
   * of j along any d. @p point is that of the latest value(), and @p result has its size.
   */
  virtual void gradient(const Point &point, Point &result) = 0;

  /// Replaces @p point by the gradient there. Override it to save the copy.
  virtual void gradient_in_place(Point &point)
  {
    const Point copy = point;
    gradient(copy, point);
  }

  /// Defines lengths and angles for the optimizer, and with them the gradient.
  virtual double inner_product(const Point &a, const Point &b) const = 0;

  /// The inner product of each point of @p list with @p other. Override it if they can share work.
  virtual std::vector<double> inner_products(const std::vector<const Point *> &list,
                                             const Point &other) const
  {
    std::vector<double> products;
    products.reserve(list.size());
    for (const Point *point : list)
      products.push_back(inner_product(*point, other));
    return products;
  }

  /// A rough bound on the error that inexact solves leave in the latest value().
  virtual double value_uncertainty() const { return 0; }

  /// What the latest gradient() has shown to be missing from the value() before it.
  virtual double value_correction() const { return 0; }

  /**
   * The size of the terms that cancel in the latest gradient. If the first gradient was smaller, as
   * at a start near the optimum, the optimizer's tolerance is relative to this.
   */
  virtual double gradient_scale() const { return 0; }

  /// Whether gradient() fails only by throwing, and then leaves its result alone. It saves memory.
  virtual bool keeps_result_on_failure() const { return false; }

  /**
   * Overwrites the second argument, which has the right size, with the change of the latest
   * gradient() along the first. DescentMethod::newton_cg needs it. If there are error_bounds(), any
   * method may also call it with Hessian::gauss_newton, to show convergence.
   */
  virtual void hessian_product(const Point & /*direction*/, Point & /*result*/, Hessian /*kind*/)
  {
    throw ExcMissingFunction("hessian_product");
  }

  /// Whether there is a precondition(). If so, every DescentMethod uses it.
  virtual bool has_preconditioner() const { return false; }

  /// Applies a positive definite approximation of the inverse Hessian at the latest gradient().
  virtual void precondition(Point & /*vector*/) {}

  /// DescentMethod::low_rank needs it. The result refers to this object, and serves after value().
  virtual std::optional<Regularization<Point>> regularization() { return std::nullopt; }

  /**
   * Says how small the gradient has become, so that the next evaluations can be rough while it is
   * large. An Optimizer calls it only with OptimizerSettings::inexact_solves.
   */
  virtual void set_progress(const Progress &) {}

  /// Whether inner_product() is a weighted sum over entries, as bounds and a sparsity cost need.
  virtual bool is_pointwise() const { return true; }

  /// Runs an optimizer's hook. Override it for SpaceTimeCommunicator::guarded(), or the like.
  virtual void guarded(const std::function<void()> &work) const { work(); }

  /// An Optimizer calls it when it has stalled or reached its limit. See check_functions().
  virtual void warn_of_mistakes() {}

  /**
   * About the latest value() and gradient(). Without these bounds, an optimizer judges the distance
   * to the minimum by the least curvature that it has met.
   */
  virtual std::optional<ErrorBounds> error_bounds() const { return std::nullopt; }

  /**
   * Has later evaluations solve to @p factor times the tolerance of their settings, where the
   * solver's error hides the minimum. Returns false, and changes nothing, if that would not help.
   */
  virtual bool scale_tolerances(double /*factor*/) { return false; }

  /// Adds a term of second order in `step` to `trial`, which is the point plus `step` directions.
  using Bend = std::function<void(double step, Point &trial)>;

  /// Whether there is a bend(). If so, an Optimizer whose trials keep failing searches along that.
  virtual bool can_bend() const { return false; }

  /**
   * A curve that leaves the point of the latest gradient() along @p direction, and on which value()
   * succeeds further out than on the straight line. The result may throw ExcSolveFailed.
   */
  virtual Bend bend(const Point & /*direction*/) { return nullptr; }
};
} // namespace pintoc
