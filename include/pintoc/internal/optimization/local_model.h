#pragma once

#include <pintoc/internal/optimization/entrywise.h>
#include <pintoc/optimization/optimizer.h>

namespace pintoc::internal
{
/**
 * The model j(u) + (g, v - u) + q(v - u) of a functional near the point u, where g is its gradient
 * and q an Optimizer::quadratic_model. Both agree to first order, whatever q is, so a minimum of
 * the functional is one of the model.
 */
template <typename Point>
class LocalModel : public Functional<Point>
{
public:
  /// Refers to all its arguments but @p value_there.
  LocalModel(Functional<Point> &curvature, const Point &centre, const double value_there,
             const Point &gradient_there)
    : curvature(curvature), centre(centre), gradient_there(gradient_there),
      value_there(value_there), change(centre)
  {
  }

  double value(const Point &point) override
  {
    set_sum(change, point, -1, centre);
    return value_there + inner_product(gradient_there, change) + curvature.value(change);
  }

  void gradient(const Point & /*point*/, Point &result) override { gradient_in_place(result); }

  void gradient_in_place(Point &point) override
  {
    curvature.gradient(change, point);
    point.add(1, gradient_there);
  }

  double inner_product(const Point &a, const Point &b) const override
  {
    return curvature.inner_product(a, b);
  }

  std::vector<double> inner_products(const std::vector<const Point *> &list,
                                     const Point &other) const override
  {
    return curvature.inner_products(list, other);
  }

  double value_uncertainty() const override { return curvature.value_uncertainty(); }
  void set_progress(const Progress &progress) override { curvature.set_progress(progress); }
  bool is_pointwise() const override { return curvature.is_pointwise(); }

  std::optional<ErrorBounds> error_bounds() const override
  {
    return ErrorBounds{curvature.error_bounds().value_or(ErrorBounds()).convexity};
  }

private:
  Functional<Point> &curvature;
  const Point &centre, &gradient_there;
  double value_there;
  Point change;
};
} // namespace pintoc::internal
