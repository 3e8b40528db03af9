#pragma once

#include <pintoc/space/reaction.h>

namespace pintoc::internal
{
/// The reaction's implicit solve of MISDC, point by point, for any backend that has point values.
class PointwiseReaction
{
public:
  /// Refers to @p positions, which may be empty unless the reaction needs them.
  PointwiseReaction(Reaction reaction, const std::vector<Position> &positions)
    : reaction(std::move(reaction)), positions(positions)
  {
  }

  /**
   * Replaces y* in @p y by the solution of y + gamma f(y) = y* + gamma f(previous). If @p lagged,
   * f(y) is taken along the secant from 0 to y*. Where Newton's method fails, y becomes NaN.
   */
  void solve(double time, double gamma, const double *previous, double *y, std::size_t n,
             bool lagged);

  /// The same for the linear reaction -rates * p.
  static void solve_linear(double gamma, const double *rates, const double *previous, double *p,
                           std::size_t n);

private:
  void evaluate(const Reaction::Function &function, const double *states,
                std::vector<double> &result) const;
  void solve_lagged(double gamma, double *y);
  void solve_by_newton(double gamma, double *y);

  Reaction reaction;
  const std::vector<Position> &positions;
  double now = 0;
  std::vector<double> rhs, values, slopes, trials, trial_values, damping;
};
} // namespace pintoc::internal
