#pragma once

#include <pintoc/internal/optimization/direction_rule.h>

namespace pintoc::internal
{
/**
 * Nonlinear conjugate gradients: d = -P^-1 g + beta d_old. They start over when successive
 * gradients are far from orthogonal (Powell, 1977), and when a direction does not descend.
 */
template <typename Point>
class ConjugateGradients : public DirectionRule<Point>
{
public:
  using DirectionRule<Point>::DirectionRule;

  bool choose(const Point &gradient, Point &direction) override
  {
    auto &numbers = this->memory.numbers;
    auto &points = this->memory.points;
    const double iteration = this->memory.state->iteration;
    const bool remembers = points.count("direction") > 0;
    // The search along this direction was interrupted.
    if (remembers && numbers["direction's iteration"] == iteration)
    {
      direction.equ(1, points["direction"]);
      return true;
    }

    this->descend(gradient, direction);
    const double square = -this->dot(gradient, direction);
    const double beta = remembers ? choose_beta(gradient, direction, square) : 0;
    if (beta > 0)
      direction.add(beta, points["direction"]);
    points["direction"] = direction;
    points["gradient"] = gradient;
    numbers["gradient's square"] = square;
    numbers["direction's iteration"] = iteration;
    return beta > 0;
  }

  void forget() override
  {
    this->memory.points.erase("direction");
    this->memory.points.erase("gradient");
  }

private:
  /// 0 starts over.
  double choose_beta(const Point &gradient, const Point &descent, const double square)
  {
    constexpr double powell_threshold = 0.2;
    const Point &old_direction = this->memory.points["direction"];
    const Point &old_gradient = this->memory.points["gradient"];
    const double overlap = -this->dot(descent, old_gradient);
    const double final_slope = this->terms.free_product(gradient, old_direction);

    double beta = square / this->memory.numbers["gradient's square"];
    if (this->settings.method == DescentMethod::polak_ribiere)
      beta *= 1 - overlap / square;
    else if (this->settings.method == DescentMethod::dai_yuan)
      beta = square / (final_slope - this->dot(old_gradient, old_direction));
    const bool usable = std::abs(overlap) < powell_threshold * square && std::isfinite(beta) &&
                        beta * final_slope - square <= -1e-3 * square;
    return usable ? beta : 0;
  }
};
} // namespace pintoc::internal
