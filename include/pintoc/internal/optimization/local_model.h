#pragma once

#include <pintoc/internal/optimization/entrywise.h>
#include <pintoc/optimization/optimizer.h>

namespace pintoc::internal
{
/**
 * An Optimizer::coarse_model q, corrected so that it has the value j and the gradient g of the true
 * functional at the point u:
 *
 *   j + q(v) - q(u) + (g - q'(u), v - u).
 *
 * So a minimum of the functional is a stationary point of the model, whatever q is.
 */
template <typename Point>
class LocalModel : public Functional<Point>
{
public:
  /// Refers to @p coarse and @p centre. It evaluates the model, and so may throw ExcSolveFailed.
  LocalModel(Functional<Point> &coarse, const Point &centre, const double value_there,
             const Point &gradient_there)
    : coarse(coarse), centre(centre), offset(value_there - coarse.value(centre)), tilt(centre),
      change(centre)
  {
    coarse.gradient(centre, tilt);
    tilt.sadd(-1, 1, gradient_there);
  }

  double value(const Point &point) override
  {
    set_sum(change, point, -1, centre);
    return offset + inner_product(tilt, change) + coarse.value(point);
  }

  void gradient(const Point &point, Point &result) override
  {
    coarse.gradient(point, result);
    result.add(1, tilt);
  }

  void gradient_in_place(Point &point) override
  {
    coarse.gradient_in_place(point);
    point.add(1, tilt);
  }

  double inner_product(const Point &a, const Point &b) const override
  {
    return coarse.inner_product(a, b);
  }

  std::vector<double> inner_products(const std::vector<const Point *> &list,
                                     const Point &other) const override
  {
    return coarse.inner_products(list, other);
  }

  double value_uncertainty() const override { return coarse.value_uncertainty(); }
  double value_correction() const override { return coarse.value_correction(); }
  void set_progress(const Progress &progress) override { coarse.set_progress(progress); }
  bool is_pointwise() const override { return coarse.is_pointwise(); }

  std::optional<ErrorBounds> error_bounds() const override
  {
    // The rest is about the coarse value, which differs from this one.
    const std::optional<ErrorBounds> bounds = coarse.error_bounds();
    return bounds ? std::optional(ErrorBounds{bounds->convexity}) : std::nullopt;
  }

private:
  Functional<Point> &coarse;
  const Point &centre;
  double offset;
  Point tilt, change;
};

/**
 * Sets @p result to about the minimum of the LocalModel at @p centre, within the optimizer's
 * bounds. Returns false if the model cannot be solved, or converges so slowly that it is of no use.
 */
template <typename Point>
bool minimize_model(const Optimizer<Point> &outer, const bool inexact_solves, const Point &centre,
                    const double value_there, const Point &gradient_there, Point &result)
{
  OptimizerSettings rough;
  // A coarse mesh is seldom good for more digits at a time.
  rough.gradient_tolerance = 5e-3;
  rough.max_iterations = 300;
  rough.inexact_solves = inexact_solves;
  Optimizer<Point> inner(rough);
  inner.lower_bound = outer.lower_bound;
  inner.upper_bound = outer.upper_bound;
  inner.sparsity_cost = outer.sparsity_cost;
  inner.entry_scales = outer.entry_scales;
  inner.is_quadratic = outer.is_quadratic;
  try
  {
    // The correction has to be exact, since it is the difference of two gradients.
    if (inexact_solves)
      outer.coarse_model->set_progress({});
    LocalModel<Point> model(*outer.coarse_model, centre, value_there, gradient_there);
    result.equ(1, centre);
    const OptimizerState outcome = inner.minimize(model, result);
    AssertThrow(outcome.status != OptimizerStatus::interrupted,
                ExcInterrupted("The coarse model was interrupted."));
    return outcome.gradient_norm < outcome.initial_gradient_norm / 10;
  }
  catch (const ExcSolveFailed &)
  {
    return false;
  }
}
} // namespace pintoc::internal
