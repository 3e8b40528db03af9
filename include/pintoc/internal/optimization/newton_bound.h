#pragma once

#include <pintoc/internal/optimization/direction_rule.h>

namespace pintoc::internal
{
/**
 * Bounds how far a functional can still fall, by conjugate gradients on Newton's equation H d = -g
 * in the free entries. If an iterate d has lowered the quadratic model by D and leaves the residual
 * r, the model's minimum lies at most D + |r|^2 / (2 c) below the current value, where c is a lower
 * bound on H. Products with H are accurate relative to d, so this works even where the gradient
 * itself is too noisy to fall any further.
 */
template <typename Point>
class NewtonBound
{
public:
  /// With a @p convexity of 0, a hundredth of the least curvature that is met stands in for it.
  NewtonBound(Functional<Point> &functional, PointwiseTerms<Point> &terms,
              DirectionRule<Point> &rule, const double convexity)
    : functional(functional), terms(terms), rule(rule), convexity(convexity)
  {
  }

  /// Ends once the bound is below @p goal, or once @p step gains most of what can be gained.
  void run(const Point &gradient, const double goal, const unsigned int max_products, Point &step)
  {
    Point residual = gradient, search = gradient, preconditioned = gradient, product = gradient;
    rule.descend(residual, search);
    step *= 0;
    const double first_square = dot(residual, residual);
    double square = -dot(residual, search), least_curvature = HUGE_VAL;
    for (unsigned int k = 0; k < max_products && square > 0; ++k)
    {
      functional.hessian_product(search, product, Hessian::gauss_newton);
      terms.restrict_to_free(product);
      const double curvature = dot(search, product);
      if (!(curvature > 0))
        return;
      least_curvature = std::min(least_curvature, curvature / dot(search, search));
      const double length = -dot(residual, search) / curvature;
      step.sadd(k == 0 ? 0 : 1, length, search);
      residual.add(length, product);
      decrease += length * length * curvature / 2;

      const double residual_square = dot(residual, residual);
      double rest = HUGE_VAL;
      if (convexity > 0)
        rest = residual_square / (2 * convexity);
      else if (residual_square <= 1e-6 * first_square)
        rest = residual_square / (2e-2 * least_curvature);
      bound = std::min(bound, decrease + rest);
      if (bound <= goal || (decrease > goal && rest <= std::max(goal, 1e-2 * decrease) / 2))
        return;
      rule.descend(residual, preconditioned);
      square = -dot(residual, preconditioned);
      search.sadd(-dot(preconditioned, product) / curvature, 1, preconditioned);
    }
  }

  /// What the step gains in the model, and the most that any step can.
  double decrease = 0, bound = HUGE_VAL;

private:
  double dot(const Point &a, const Point &b) const { return functional.inner_product(a, b); }

  Functional<Point> &functional;
  PointwiseTerms<Point> &terms;
  DirectionRule<Point> &rule;
  double convexity;
};
} // namespace pintoc::internal
