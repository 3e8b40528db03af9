#pragma once

#include <pintoc/internal/optimization/direction_rule.h>

namespace pintoc::internal
{
/**
 * Solves Newton's equation on the free entries by conjugate gradients, more exactly as the gradient
 * falls, and stops at negative curvature. The iteration is the flexible one, since inexact solves
 * make both operators slightly nonlinear.
 */
template <typename Point>
class NewtonCg : public DirectionRule<Point>
{
public:
  using DirectionRule<Point>::DirectionRule;

  bool choose(const Point &gradient, Point &direction) override
  {
    residual = gradient;
    this->terms.restrict_to_free(residual);
    this->descend(residual, direction);
    search = product = preconditioned = direction;
    double square = -this->dot(residual, search);
    const double goal = std::pow(forcing(), 2) * square;

    has_curvature = false;
    for (unsigned int k = 1; square > 0; ++k)
    {
      this->functional.hessian_product(search, product, this->settings.hessian);
      this->terms.restrict_to_free(product);
      const double curvature = this->dot(search, product);
      if (!(curvature > 0))
        break;
      const double step = square / curvature;
      direction.sadd(std::exchange(has_curvature, true) ? 1 : 0, step, search);
      if (k == this->settings.max_cg_iterations)
        break;

      residual.add(step, product);
      this->descend(residual, preconditioned);
      square = -this->dot(residual, preconditioned);
      if (square <= goal)
        break;
      search.sadd(-this->dot(preconditioned, product) / curvature, 1, preconditioned);
    }
    return has_curvature;
  }

  void forget() override { has_curvature = false; }
  bool is_scaled() const override { return has_curvature || this->functional.has_preconditioner(); }
  double curvature_constant() const override { return 0.9; }

private:
  /// The factor by which the residual is to fall: superlinear, but not far beyond the tolerance.
  double forcing() const
  {
    const OptimizerState &state = *this->memory.state;
    const double progress = state.gradient_norm / state.initial_gradient_norm;
    // Beyond the tolerance, the run goes on since J may still be far from its minimum.
    if (progress <= this->settings.gradient_tolerance)
      return 1e-2;
    return std::min(
      0.3, std::max(std::sqrt(progress), 0.3 * this->settings.gradient_tolerance / progress));
  }

  Point residual, preconditioned, search, product;
  bool has_curvature = false;
};
} // namespace pintoc::internal
