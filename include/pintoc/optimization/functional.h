#pragma once

#include <pintoc/base/exceptions.h>

#include <functional>
#include <optional>

namespace pintoc
{
enum class Hessian
{
  exact,
  /// Without the second derivative of the equation. It is positive definite at any point.
  gauss_newton
};

/// How far an optimizer has come, from which a functional may choose how well it solves.
struct Progress
{
  /// Both 0 ask for full accuracy.
  double gradient_norm = 0, initial_gradient_norm = 0;
};

/// What lets an Optimizer show how close to the minimum a functional's latest evaluation is.
struct ErrorBounds
{
  /**
   * A lower bound on the Hessian near the minimum, such as the control cost; 0 if none is known.
   * If it is positive, a preconditioner must be at most twice the Hessian.
   */
  double convexity = 0;
  /// The error that iterative solves have left in the value.
  double solver_error = 0;
  /// The error that the most exact solves would leave. A smaller value counts as 0, the minimum.
  double rounding_error = 0;
};

/**
 * A smooth function on a Hilbert space. Point is one of the vector types of Equation, or a
 * Trajectory of them. All functions are collective and return the same on all ranks.
 */
template <typename Point>
class Functional
{
public:
  virtual ~Functional() = default;

  /// A hint that gradient() will follow the next value(), so that the two may share their work.
  virtual void expect_gradient() {}

  /// May throw ExcSolveFailed, and a line search then tries a shorter step.
  virtual double value(const Point &point) = 0;

  /**
   * The Riesz representative of the derivative with respect to inner_product(). @p point is that
   * of the latest value(), and @p result has its size.
   */
  virtual void gradient(const Point &point, Point &result) = 0;

  /// Replaces @p point by the gradient there. Override it to save the copy.
  virtual void gradient_in_place(Point &point)
  {
    const Point copy = point;
    gradient(copy, point);
  }

  virtual double inner_product(const Point &a, const Point &b) const = 0;

  /// A rough bound on the error that inexact solves leave in the latest value().
  virtual double value_uncertainty() const { return 0; }

  /**
   * The size of the terms that cancel in the latest gradient. If the first gradient was smaller, as
   * at a start near the optimum, the optimizer's tolerance is relative to this.
   */
  virtual double gradient_scale() const { return 0; }

  /// Whether gradient() fails only by throwing, and then leaves its result alone. It saves memory.
  virtual bool keeps_result_on_failure() const { return false; }

  /// The derivative of the latest gradient() along @p direction. @p result has its size.
  virtual void hessian_product(const Point & /*direction*/, Point & /*result*/, Hessian /*kind*/)
  {
    throw ExcMissingFunction("hessian_product");
  }

  /// If so, every descent method uses precondition().
  virtual bool has_preconditioner() const { return false; }

  /// Applies a positive definite approximation of the inverse Hessian at the latest gradient().
  virtual void precondition(Point & /*vector*/) {}

  /// Called with OptimizerSettings::inexact_solves, before the evaluations that it is meant for.
  virtual void set_progress(const Progress &) {}

  /// Whether inner_product() is a weighted sum over entries, as bounds and a sparsity cost need.
  virtual bool is_pointwise() const { return true; }

  /// Runs an optimizer's hook. Override it for SpaceTimeCommunicator::guarded(), or the like.
  virtual void guarded(const std::function<void()> &work) const { work(); }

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

  /// If so, an optimizer whose trials keep failing searches along bend() with Gauss-Newton steps.
  virtual bool can_bend() const { return false; }

  /**
   * A curve that leaves the point of the latest gradient() along @p direction, and on which value()
   * succeeds further out than on the straight line. The result may throw ExcSolveFailed.
   */
  virtual Bend bend(const Point & /*direction*/) { return nullptr; }
};
} // namespace pintoc
