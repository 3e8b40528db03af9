#pragma once

#include <pintoc/base/exceptions.h>
#include <pintoc/optimization/optimizer.h>

#include "optimization/line_search.h"

#include <algorithm>
#include <cmath>
#include <limits>

namespace pintoc
{
namespace internal
{
/**
 * One minimization. Points can fill a machine's memory, so it holds few: during a search the
 * gradient's storage serves for the trial point, and turns back into the gradient there.
 */
template <typename Point>
class Descent
{
public:
  Descent(const OptimizerSettings &settings, Functional<Point> &functional, Point &point)
    : settings(settings), functional(functional), point(point), gradient(point), direction(point)
  {
    evaluate();
    state.initial_gradient_norm = state.gradient_norm;
    restart();
    judge();
  }

  /// False if no step was found.
  bool advance()
  {
    std::optional<LinePoint> found = search();
    if (!found && !steepest)
    {
      evaluate();
      restart();
      found = search();
    }
    if (!found)
    {
      evaluate();
      state.status = OptimizerStatus::stalled;
      return false;
    }

    point.add(found->step, direction);
    ++state.iteration;
    state.step = found->step;
    state.value = found->value;
    expected_change = found->step * slope;
    const double previous_square = state.gradient_norm * state.gradient_norm;
    state.gradient_norm = std::sqrt(functional.inner_product(gradient, gradient));
    turn(previous_square, found->slope);
    judge();
    return true;
  }

  OptimizerState state;

private:
  /// J may rise by this share while slopes say that it falls: inexact gradients need that room.
  static constexpr double relative_noise = 1e-6;
  static constexpr double powell_threshold = 0.2;

  bool conjugate() const { return settings.method != DescentMethod::steepest_descent; }

  void evaluate()
  {
    functional.expect_gradient();
    state.value = functional.value(point);
    functional.gradient(point, gradient);
    state.gradient_norm = std::sqrt(functional.inner_product(gradient, gradient));
    AssertThrow(std::isfinite(state.value) && std::isfinite(state.gradient_norm),
                ExcSolveFailed("The objective or its gradient is not finite. Try to scale the "
                               "problem's data."));
  }

  void restart()
  {
    direction.equ(-1, gradient);
    slope = -state.gradient_norm * state.gradient_norm;
    steepest = true;
  }

  void judge()
  {
    if (state.gradient_norm <= settings.gradient_tolerance * state.initial_gradient_norm)
      state.status = OptimizerStatus::converged;
    else if (state.iteration >= settings.max_iterations)
      state.status = OptimizerStatus::iteration_limit;
  }

  /// d = -g + beta d, given |g_old|^2 and (g, d).
  void turn(const double previous_square, const double final_slope)
  {
    if (!conjugate())
      return restart();
    const double square = state.gradient_norm * state.gradient_norm;
    const double overlap = functional.inner_product(gradient, previous_gradient);
    double beta = square / previous_square;
    if (settings.method == DescentMethod::polak_ribiere)
      beta = (square - overlap) / previous_square;
    else if (settings.method == DescentMethod::dai_yuan)
      beta = square / (final_slope - slope);

    slope = beta * final_slope - square;
    if (std::abs(overlap) >= powell_threshold * square || !std::isfinite(beta) || beta <= 0 ||
        slope > -1e-3 * square)
      return restart();
    direction.sadd(beta, -1, gradient);
    steepest = false;
  }

  /// Repeats the last update's first-order change. A parabola that stays positive bounds it.
  double first_step() const
  {
    const double step = state.iteration == 0 ? 1 : expected_change / slope;
    return state.value > 0 ? std::min(step, -2 * state.value / slope) : step;
  }

  template <typename Evaluation>
  double unless_failed(const Evaluation &evaluation)
  {
    try
    {
      state.trial_failure.clear();
      return evaluation();
    }
    catch (const ExcSolveFailed &error)
    {
      state.trial_failure = error.what();
      return std::numeric_limits<double>::quiet_NaN();
    }
  }

  std::optional<LinePoint> search()
  {
    if (conjugate())
      previous_gradient = gradient;
    state.trials = 0;
    Point &trial = gradient;
    Line line;
    line.initial_value = state.value;
    line.initial_slope = slope;
    line.noise = relative_noise * std::abs(state.value) + functional.value_uncertainty();
    line.value = [&](const double step)
    {
      ++state.trials;
      trial.equ(1, point);
      trial.add(step, direction);
      return unless_failed([&] { return functional.value(trial); });
    };
    line.slope = [&]
    {
      return unless_failed(
        [&]
        {
          functional.gradient_in_place(trial);
          return functional.inner_product(gradient, direction);
        });
    };
    const bool armijo = settings.line_search == LineSearch::armijo ||
                        (settings.line_search == LineSearch::automatic && !conjugate());
    return armijo ? armijo_search(line) : strong_wolfe_search(line, first_step());
  }

  const OptimizerSettings &settings;
  Functional<Point> &functional;
  Point &point;
  Point gradient, direction, previous_gradient;
  /// (g, d) at the current point.
  double slope = 0;
  double expected_change = 0;
  bool steepest = true;
};
} // namespace internal

template <typename Point>
OptimizerState Optimizer<Point>::minimize(Functional<Point> &functional, Point &point) const
{
  internal::Descent<Point> descent(settings, functional, point);
  do
  {
    if (after_iteration)
      after_iteration(descent.state, point);
  } while (descent.state.status == OptimizerStatus::running && descent.advance());
  return descent.state;
}
} // namespace pintoc
