#include "space/pointwise_reaction.h"

#include <algorithm>
#include <cmath>
#include <limits>

namespace pintoc::internal
{
void PointwiseReaction::evaluate(const Reaction::Function &function, const double *states,
                                 std::vector<double> &result) const
{
  std::copy_n(states, result.size(), result.begin());
  function(now, positions.empty() ? nullptr : positions.data(), result.data(), result.size());
}

void PointwiseReaction::solve(const double time, const double gamma, const double *previous,
                              double *y, const std::size_t n, const bool lagged)
{
  now = time;
  for (std::vector<double> *array : {&rhs, &values, &slopes, &trials, &trial_values, &damping})
    array->resize(n);
  evaluate(reaction.value, previous, rhs);
  for (std::size_t i = 0; i < n; ++i)
    rhs[i] = y[i] + gamma * rhs[i];
  evaluate(reaction.value, y, values);
  if (lagged)
    solve_lagged(gamma, y);
  else
    solve_by_newton(gamma, y);
}

void PointwiseReaction::solve_lagged(const double gamma, double *y)
{
  std::fill(trials.begin(), trials.end(), 0.);
  std::vector<double> &at_zero = trial_values;
  evaluate(reaction.value, trials.data(), at_zero);
  evaluate(reaction.derivative, y, slopes);
  for (std::size_t i = 0; i < rhs.size(); ++i)
  {
    // Close to 0 the secant is lost in rounding, and the tangent is as good.
    const double secant = (values[i] - at_zero[i]) / y[i];
    const bool is_clear = std::abs(values[i] - at_zero[i]) > 1e-8 * std::abs(at_zero[i]);
    const double slope = is_clear && std::isfinite(secant) ? secant : slopes[i];
    y[i] += (rhs[i] - y[i] - gamma * values[i]) / (1 + gamma * slope);
  }
}

void PointwiseReaction::solve_by_newton(const double gamma, double *y)
{
  constexpr unsigned int max_trials = 100;
  constexpr double accuracy = 1e-12;
  double scale = 0;
  for (std::size_t i = 0; i < rhs.size(); ++i)
    scale = std::max(scale, std::abs(y[i]));
  const auto correction = [&](const std::size_t i, const double state, const double value)
  { return (rhs[i] - state - gamma * value) / (1 + gamma * slopes[i]); };
  const auto is_done = [&](const std::size_t i) { return damping[i] == 0; };

  std::fill(damping.begin(), damping.end(), 1.);
  bool all_done = false;
  for (unsigned int trial = 0; trial < max_trials && !all_done; ++trial)
  {
    evaluate(reaction.derivative, y, slopes);
    for (std::size_t i = 0; i < rhs.size(); ++i)
      trials[i] = y[i] + damping[i] * correction(i, y[i], values[i]);
    evaluate(reaction.value, trials.data(), trial_values);

    all_done = true;
    for (std::size_t i = 0; i < rhs.size(); ++i)
    {
      if (is_done(i))
        continue;
      // Deuflhard's natural monotonicity test: with the old slope, the next correction is shorter.
      const double full = std::abs(correction(i, y[i], values[i]));
      const double simplified = std::abs(correction(i, trials[i], trial_values[i]));
      // A small correction that no damping improves is the function's rounding.
      const bool in_rounding = damping[i] < 1e-3 && full <= 0.1 * scale;
      const bool converged = !std::isfinite(full) || in_rounding ||
                             simplified <= accuracy * std::max(scale, std::abs(trials[i]));
      if (converged || simplified <= (1 - damping[i] / 2) * full)
      {
        y[i] = converged ? trials[i] + correction(i, trials[i], trial_values[i]) : trials[i];
        values[i] = trial_values[i];
        damping[i] = converged ? 0 : std::min(1., 2 * damping[i]);
      }
      else
        damping[i] /= 2;
      all_done = all_done && converged;
    }
  }
  for (std::size_t i = 0; i < rhs.size(); ++i)
    if (!is_done(i))
      y[i] = std::numeric_limits<double>::quiet_NaN();
}

void PointwiseReaction::solve_linear(const double gamma, const double *rates,
                                     const double *previous, double *p, const std::size_t n)
{
  for (std::size_t i = 0; i < n; ++i)
    p[i] = (p[i] + gamma * rates[i] * previous[i]) / (1 + gamma * rates[i]);
}
} // namespace pintoc::internal
