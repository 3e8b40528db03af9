#pragma once

#include <pintoc/internal/optimization/entrywise.h>
#include <pintoc/optimization/optimizer.h>

namespace pintoc::internal
{
/**
 * An Optimizer::coarse_model q, corrected so that it has the value j and the gradient g of the true
 * functional at the point u (Nash, 2000):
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
} // namespace pintoc::internal
