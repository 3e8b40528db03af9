#include <pintoc/internal/base/text.h>
#include <pintoc/optimization/least_squares.h>

#include "optimization/box_step.h"

#include <cmath>

namespace pintoc
{
namespace
{
/// One minimization. The point and the memory change only between evaluations.
class DampedDescent
{
  using Point = LeastSquares::Point;

public:
  DampedDescent(const LevenbergMarquardt &method, LeastSquares &functional, Point &point,
                OptimizerMemory<Point> &memory)
    : method(method), functional(functional), point(point), memory(memory),
      state(memory.state.value_or(OptimizerState())), lower(bound(functional.lower_bound, -1)),
      upper(bound(functional.upper_bound, 1)), gradient(point.size()),
      damping(memory.numbers.try_emplace("damping", 1e-3).first->second)
  {
    for (std::size_t k = 0; k < point.size(); ++k)
    {
      AssertThrow(lower[k] <= upper[k],
                  ExcInput("LeastSquares::lower_bound: it lies above LeastSquares::upper_bound."));
      point[k] = std::clamp(point[k], lower[k], upper[k]);
    }
    state.value = functional.value(point);
    differentiate(point, state.value);
    judge();
  }

  /// False if the minimization has ended without an update.
  bool advance()
  {
    state.trials = 0;
    state.trial_failure.clear();
    for (double growth = 2; damping < 1e16; damping *= growth, growth *= 2)
    {
      const auto [trial, value] = try_step();
      if (const double ratio = (state.value - value) / trial.gain; ratio > 1e-4 && trial.gain > 0)
      {
        accept(trial, value, ratio);
        return true;
      }
      if (gap_is_within_noise())
        break;
      for (std::size_t k = 0; k < point.size(); ++k)
        number("pressed", k) = 0;
      damping = std::max(damping, 1e-4);
    }
    state.value = functional.value(point);
    set_status(gap_is_within_noise() ? OptimizerStatus::converged : OptimizerStatus::stalled);
    return false;
  }

private:
  /// In the scaled unknowns, it keeps the errors of the sensitivities from driving a step.
  static constexpr double least_damping = 1e-10;

  struct Trial
  {
    Point point;

    /// What the undamped model expects of it.
    double gain;
    std::vector<bool> is_pressed;
  };

  Point bound(const std::optional<Point> &given, const double sign) const
  {
    AssertThrow(!given || given->size() == point.size(),
                ExcInput("A bound needs an entry for each unknown."));
    Point none(point.size());
    std::fill(none.begin(), none.end(), sign * HUGE_VAL);
    return given.value_or(none);
  }

  double &number(const char *name, const std::size_t k)
  {
    return memory.numbers[internal::text(name, " ", k)];
  }

  void differentiate(const Point &at, const double value)
  {
    functional.gradient(at, gradient);
    matrix = functional.gauss_newton_matrix();
    AssertThrow(std::isfinite(value) && std::isfinite(matrix.l1_norm()) &&
                  std::isfinite(gradient.l1_norm()),
                ExcSolveFailed("The objective or its gradient is not finite. Try to scale the "
                               "problem's data."));
  }

  double value_unless_failed(const Point &at)
  {
    try
    {
      return functional.value(at);
    }
    catch (const ExcSolveFailed &error)
    {
      state.trial_failure = error.what();
      return HUGE_VAL;
    }
  }

  /**
   * Many constants have no meaning below 0, and yet get no bound. More damping would hold back all
   * unknowns for the sake of that one. So a step that fails is first tried again with each change
   * of a sign prevented in turn, and then with all.
   */
  std::pair<Trial, double> try_step()
  {
    const Trial free = propose(damping, true);
    std::vector<std::vector<std::size_t>> choices(1);
    std::vector<std::size_t> all;
    for (std::size_t k = 0; k < point.size(); ++k)
      if (point[k] != 0 && free.point[k] / point[k] <= 0)
        choices.push_back({all.emplace_back(k)});
    if (all.size() > 1)
      choices.push_back(all);
    for (const std::vector<std::size_t> &keep_signs : choices)
    {
      const Trial trial = propose(damping, true, keep_signs);
      ++state.trials;
      if (const double value = value_unless_failed(trial.point); value < HUGE_VAL)
        return {trial, value};
    }
    return {free, HUGE_VAL};
  }

  /**
   * A model often degenerates at a bound, as at a conductivity of 0. So a step that @p is_careful
   * goes nine tenths of the way there, and only the next one may go all the way. It also keeps some
   * of the damping of an unknown that has lost its effect, which would otherwise run away.
   */
  Trial propose(const double shift, const bool is_careful,
                const std::vector<std::size_t> &keep_signs = {})
  {
    const std::size_t n = point.size();
    Point scales(n), slopes(n), low(n), high(n);
    for (std::size_t k = 0; k < n; ++k)
    {
      if (!(matrix(k, k) > 0))
        continue;
      scales[k] = 1 / std::sqrt(matrix(k, k));
      slopes[k] = scales[k] * gradient[k];
      const double share = is_careful && number("pressed", k) == 0 ? 0.9 : 1;
      low[k] = share * (lower[k] - point[k]) / scales[k];
      high[k] = share * (upper[k] - point[k]) / scales[k];
    }
    dealii::FullMatrix<double> scaled(n), damped(n);
    for (std::size_t k = 0; k < n; ++k)
      for (std::size_t l = 0; l < n; ++l)
        damped(k, l) = scaled(k, l) = scales[k] * matrix(k, l) * scales[l];
    for (std::size_t k = 0; k < n; ++k)
      damped(k, k) +=
        shift * std::max(1., is_careful ? number("curvature", k) * scales[k] * scales[k] : 0);

    Point near_low = low, near_high = high;
    const auto confine = [&](const std::size_t k, const double down, const double up)
    {
      near_low[k] = std::max(near_low[k], -down * std::abs(point[k]) / scales[k]);
      near_high[k] = std::min(near_high[k], up * std::abs(point[k]) / scales[k]);
    };
    for (const std::size_t k : keep_signs)
      confine(k, point[k] > 0 ? 0.9 : HUGE_VAL, point[k] > 0 ? HUGE_VAL : 0.9);
    Point step = internal::box_step(damped, slopes, near_low, near_high);
    if (is_careful)
    {
      // The gain of a step tests mostly the unknown that has the largest part in it. Another could
      // leap unnoticed to where it has no effect any more, so the others may grow only tenfold.
      for (std::size_t k = 0; k < n; ++k)
        if (std::abs(step[k]) < step.linfty_norm() && point[k] != 0 && scales[k] > 0)
          confine(k, 10, 10);
      step = internal::box_step(damped, slopes, near_low, near_high);
    }
    Trial trial{point, -(slopes * step) - scaled.matrix_norm_square(step) / 2, {}};
    for (std::size_t k = 0; k < n; ++k)
    {
      trial.is_pressed.push_back(step[k] != 0 && (step[k] == low[k] || step[k] == high[k]));
      trial.point[k] = trial.is_pressed[k] && number("pressed", k) != 0
                         ? (step[k] < 0 ? lower[k] : upper[k])
                         : std::clamp(point[k] + scales[k] * step[k], lower[k], upper[k]);
    }
    return trial;
  }

  void accept(const Trial &trial, const double value, const double ratio)
  {
    const dealii::FullMatrix<double> earlier = matrix;
    differentiate(trial.point, value);
    for (std::size_t k = 0; k < point.size(); ++k)
    {
      number("pressed", k) = trial.is_pressed[k] ? 1 : 0;
      number("curvature", k) = std::max(number("curvature", k), earlier(k, k)) / 4;
    }
    point = trial.point;
    ++state.iteration;
    state.value = value;
    state.step = 1 / (1 + damping);
    // Nielsen's rule, which here may lower the damping tenfold.
    damping = std::max(least_damping, damping * std::max(0.1, 1 - std::pow(2 * ratio - 1, 3)));
    judge();
  }

  double rounding() const
  {
    return functional.error_bounds().value_or(ErrorBounds()).rounding_error;
  }

  /// A step that fails to gain so little shows only the errors of the solves.
  bool gap_is_within_noise() const
  {
    return state.gap <= 1e-6 * state.value + functional.value_uncertainty() + rounding();
  }

  void judge()
  {
    state.gap = std::max(0., propose(least_damping, false).gain);
    state.gradient_norm = std::sqrt(2 * state.gap);
    if (state.iteration == 0)
      state.initial_gradient_norm = state.gradient_norm;
    const double goal = std::pow(10 * method.gradient_tolerance, 2) * state.value + rounding();
    if (state.gap <= goal && gap_is_within_noise())
      set_status(OptimizerStatus::converged);
    else if (state.gap <= goal && method.gradient_tolerance > 1.001e-3)
      set_status(OptimizerStatus::gradient_tolerance);
    else
      set_status(state.iteration < method.max_iterations ? OptimizerStatus::running
                                                         : OptimizerStatus::iteration_limit);
  }

  void set_status(const OptimizerStatus status)
  {
    state.status = status;
    memory.state = state;
  }

  const LevenbergMarquardt &method;
  LeastSquares &functional;
  Point &point;
  OptimizerMemory<Point> &memory;
  OptimizerState state;
  const Point lower, upper;
  Point gradient;
  dealii::FullMatrix<double> matrix;
  double &damping;
};
} // namespace

OptimizerState LevenbergMarquardt::minimize(LeastSquares &functional, Point &point,
                                            OptimizerMemory<Point> &memory) const
{
  const auto report = [&]
  {
    if (after_iteration)
      functional.guarded([&] { after_iteration(*memory.state, point); });
  };
  try
  {
    const bool is_fresh = !memory.state;
    DampedDescent descent(*this, functional, point, memory);
    if (is_fresh)
      report();
    while (memory.state->status == OptimizerStatus::running && descent.advance())
      report();
    return *memory.state;
  }
  catch (const ExcInterrupted &)
  {
    OptimizerState state = memory.state.value_or(OptimizerState());
    state.status = OptimizerStatus::interrupted;
    return state;
  }
}
} // namespace pintoc
