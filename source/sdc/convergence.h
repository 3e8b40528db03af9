#pragma once

#include "base/text.h"
#include "sdc/level.h"

#include <limits>

namespace pintoc::internal
{
/// Judges the residuals of one attempt at a step.
class Convergence
{
public:
  explicit Convergence(const double tolerance) : tolerance(tolerance) {}

  /// Iteration 0 begins an attempt.
  template <typename VectorType>
  void measure(Level<VectorType> &level, const unsigned int iteration)
  {
    const double last_residual = iteration == 0 ? HUGE_VAL : residual;
    level.compute_residuals();
    residual = level.residual_size();
    const double true_size = level.solution_size(), size = std::max(1., true_size);
    if (iteration == 0)
      largest_sane = divergence_factor * std::max(residual, size);
    largest_residual = std::max(iteration == 0 ? smallest_scale : largest_residual, residual);
    goal = std::max(tolerance * size, std::min(relative * std::max(true_size, largest_residual),
                                               reduction * largest_residual));
    sane = std::isfinite(residual + size) && residual <= largest_sane;

    const double rounding_level = 4 * std::numeric_limits<double>::epsilon() * level.step_size *
                                  level.equation.stiffness * (tolerance > 0 ? size : true_size);
    const bool stalled_in_rounding = residual <= rounding_level && residual > 0.9 * last_residual;
    // Even a good guess gets a sweep, or an optimizer's smallest steps would have no effect.
    met = sane && iteration > 0 && (residual <= goal || stalled_in_rounding);
    iterations = iteration;
  }

  /// Whether the goal stays met if the residual grows by so much. If so, that is its new value.
  bool absorb(const double growth)
  {
    const bool fits = met && residual + growth <= goal;
    residual += fits ? growth : 0;
    return fits;
  }

  /// How far the implicit solves of the next iteration need to go.
  double solve_tolerance() const { return solve_accuracy * std::max(residual, goal); }

  /// Why the attempt has not succeeded, and what to try.
  std::string diagnosis() const
  {
    if (!sane)
      return text(std::isnan(residual) ? "its values are not numbers (NaN)"
                                       : "its iteration diverged",
                  ". Either the solution blows up here, or the step is too long for the reaction: "
                  "try more Time/Steps, or a Time/Sweeper other than imex.");
    return text("after ", iterations, " iterations its residual is ", residual, ", not yet ", goal,
                ". Try more Time/Steps, another Time/Sweeper, more Time/Maximum iterations or a "
                "looser Time/Tolerance.");
  }

  double tolerance;
  /**
   * A second, scale-free way to succeed: the residual is below `relative` times the solution, or
   * times the attempt's largest residual, and has fallen from that by the factor `reduction`.
   */
  double relative = 0, reduction = HUGE_VAL;

  double residual = 0, goal = 0;
  bool sane = true, met = false;

private:
  static constexpr double solve_accuracy = 1e-2;
  /// Growth of the residual beyond its first value that counts as divergence.
  static constexpr double divergence_factor = 1e12;

  /// The squares of smaller numbers underflow.
  static constexpr double smallest_scale = 1e-130;

  double largest_sane = 0, largest_residual = 0;
  unsigned int iterations = 0;
};
} // namespace pintoc::internal
