#pragma once

#include "optimization/conjugate_gradients.h"
#include "optimization/lbfgs.h"
#include "optimization/line_search.h"
#include "optimization/newton_cg.h"

#include <memory>

namespace pintoc::internal
{
/**
 * One minimization. Points can fill a machine's memory, so it holds few: during a search the
 * gradient's storage serves for the trial point, and turns back into the gradient there.
 */
template <typename Point>
class Descent
{
public:
  Descent(const Optimizer<Point> &optimizer, const OptimizerSettings &settings,
          Functional<Point> &functional, Point &point, OptimizerMemory<Point> &memory)
    : settings(settings), functional(functional), point(point), memory(memory),
      terms(optimizer, functional, point), rule(make_rule()), gradient(point),
      state(memory.state.value_or(OptimizerState())),
      expected_change(memory.numbers["expected change"]),
      gradient_step(memory.numbers["gradient step"]), tightenings(memory.numbers["tightenings"])
  {
    const bool goes_on = settings.inexact_solves && state.iteration < settings.max_iterations;
    evaluate(!goes_on ? Progress() : memory.state ? progress() : Progress{1, 1});
    if (!memory.state)
      state.initial_gradient_norm = state.gradient_norm;
    judge();
  }

  /// False if no step was found.
  bool advance()
  {
    set_accuracy(progress());
    if (lean && advance_in_two_points())
    {
      judge();
      return true;
    }
    if (!std::exchange(has_direction, true))
      direction = point;
    const bool plain = !aim(false);
    std::optional<LinePoint> found = search();
    if (!found && (inexact || !plain))
    {
      tightenings += inexact ? 1 : 0;
      evaluate();
      if (verdict() == OptimizerStatus::converged)
        return end_with(OptimizerStatus::converged);
      rule->forget();
      aim(true);
      found = search();
    }
    if (!found)
    {
      evaluate();
      return end_with(verdict() == OptimizerStatus::converged ? verdict()
                                                              : OptimizerStatus::stalled);
    }
    accept(*found);
    judge();
    return true;
  }

private:
  /// J may rise by this share while slopes say that it falls: inexact gradients need that room.
  static constexpr double relative_noise = 1e-6;

  std::unique_ptr<DirectionRule<Point>> make_rule()
  {
    if (settings.method == DescentMethod::steepest_descent)
      return std::make_unique<DirectionRule<Point>>(settings, functional, terms, memory);
    if (settings.method == DescentMethod::lbfgs)
      return std::make_unique<Lbfgs<Point>>(settings, functional, terms, memory);
    if (settings.method == DescentMethod::newton_cg)
      return std::make_unique<NewtonCg<Point>>(settings, functional, terms, memory);
    return std::make_unique<ConjugateGradients<Point>>(settings, functional, terms, memory);
  }

  /// Each search that failed on inexact values makes all later ones a hundred times more exact.
  Progress progress() const
  {
    return {state.gradient_norm * std::pow(0.01, tightenings), state.initial_gradient_norm};
  }

  void set_accuracy(const Progress &accuracy)
  {
    inexact = settings.inexact_solves && accuracy.gradient_norm > 0;
    if (settings.inexact_solves)
      functional.set_progress(accuracy);
  }

  /// By default at full accuracy.
  void evaluate(const Progress &accuracy = {})
  {
    set_accuracy(accuracy);
    functional.expect_gradient();
    state.value = functional.value(point) + terms.value(point);
    functional.gradient(point, gradient);
    measure_gradient();
    require_finite();
  }

  void require_finite() const
  {
    AssertThrow(std::isfinite(state.value) && std::isfinite(state.gradient_norm),
                ExcSolveFailed("The objective or its gradient is not finite. Try to scale the "
                               "problem's data."));
  }

  void measure_gradient()
  {
    projected = &terms.project(gradient);
    state.gradient_norm = std::sqrt(functional.inner_product(*projected, *projected));
  }

  OptimizerStatus verdict() const
  {
    if (state.gradient_norm <= settings.gradient_tolerance *
                                 std::max(state.initial_gradient_norm, functional.gradient_scale()))
      return OptimizerStatus::converged;
    return state.iteration >= settings.max_iterations ? OptimizerStatus::iteration_limit
                                                      : OptimizerStatus::running;
  }

  bool end_with(const OptimizerStatus status)
  {
    state.status = status;
    memory.state = state;
    return false;
  }

  void judge()
  {
    memory.state = state;
    if (inexact && verdict() != OptimizerStatus::running)
      evaluate();
    if (state.iteration == 0)
      state.initial_gradient_norm = state.gradient_norm;
    state.status = verdict();
    memory.state = state;
  }

  /// Sets the direction and its slope. Returns false if it is that of steepest descent.
  bool aim(const bool steepest)
  {
    terms.choose_free_entries(gradient_step);
    const bool curved = !steepest && rule->choose(*projected, direction);
    if (steepest)
      rule->descend(*projected, direction);
    terms.complete(direction);
    const bool negative_gradient = !curved && !terms.present && !functional.has_preconditioner();
    slope = negative_gradient ? -state.gradient_norm * state.gradient_norm
                              : terms.slope(direction, 0, gradient);
    return curved;
  }

  /// Entries near a stop need a step of their own if a matrix mixes the others' steps.
  bool needs_gradient_step() const
  {
    return terms.present && (functional.has_preconditioner() || rule->learns() ||
                             settings.method == DescentMethod::newton_cg);
  }

  bool keeps_changes() const { return rule->learns() || needs_gradient_step(); }

  void accept(const LinePoint &found)
  {
    if (keeps_changes())
      point_change = point;
    terms.move(direction, found.step, point);
    ++state.iteration;
    state.step = found.step;
    state.value = found.value;
    expected_change = found.step * slope;
    measure_gradient();
    if (!keeps_changes())
      return;

    point_change.sadd(-1, 1, point);
    gradient_change.sadd(-1, 1, gradient);
    if (needs_gradient_step())
    {
      // Barzilai and Borwein's shorter step.
      const double step = functional.inner_product(point_change, gradient_change) /
                          functional.inner_product(gradient_change, gradient_change);
      gradient_step = step > 0 && std::isfinite(step) ? step : gradient_step;
    }
    rule->learn(point_change, gradient_change);
  }

  /// Repeats the last update's first-order change. A parabola that stays positive bounds it.
  double first_step() const
  {
    const double step = expected_change == 0 || rule->is_scaled() ? 1 : expected_change / slope;
    return state.value > 0 ? std::min(step, -2 * state.value / slope) : step;
  }

  template <typename Evaluation>
  double unless_failed(const Evaluation &evaluation)
  {
    try
    {
      return evaluation();
    }
    catch (const ExcSolveFailed &error)
    {
      state.trial_failure = error.what();
      return std::numeric_limits<double>::quiet_NaN();
    }
  }

  /**
   * Armijo's search along the negative gradient, in the storage of point and gradient alone. It
   * leaves the rest of the minimization to search() when it meets noise or a failure.
   */
  bool advance_in_two_points()
  {
    Point &trial = gradient;
    const Line line = current_line(-state.gradient_norm * state.gradient_norm);
    trial.sadd(-1, 1, point);
    state.trials = 0;
    double step = 1;
    for (constexpr double shortest = 1e-6; step > shortest; step /= 2)
    {
      ++state.trials;
      const double value = unless_failed([&] { return functional.value(trial); });
      if (within_noise(line, value, state.value))
        break;
      if (std::isfinite(value) && decreases_enough(line, step, value))
      {
        const auto gradient_over_point = [&]
        {
          functional.gradient(trial, point);
          return 0.;
        };
        if (std::isnan(unless_failed(gradient_over_point)))
          break;
        std::swap(point, gradient);
        ++state.iteration;
        state.step = step;
        state.value = value;
        expected_change = step * line.initial_slope;
        measure_gradient();
        require_finite();
        return true;
      }
      trial.sadd(0.5, 0.5, point);
    }
    lean = false;
    evaluate(progress());
    return false;
  }

  Line current_line(const double initial_slope) const
  {
    Line line;
    line.initial_value = state.value;
    line.initial_slope = initial_slope;
    line.noise = relative_noise * std::abs(state.value) + functional.value_uncertainty();
    line.has_kinks = terms.present;
    return line;
  }

  bool uses_armijo() const
  {
    return settings.line_search == LineSearch::armijo ||
           (settings.line_search == LineSearch::automatic &&
            settings.method == DescentMethod::steepest_descent);
  }

  std::optional<LinePoint> search()
  {
    state.trials = 0;
    state.trial_failure.clear();
    if (!(slope < 0))
      return std::nullopt;
    if (keeps_changes())
      gradient_change = gradient;
    Point &trial = gradient;
    double trial_step = 0;

    Line line = current_line(slope);
    line.value = [&](const double step)
    {
      ++state.trials;
      terms.move(direction, trial_step = step, trial);
      return unless_failed([&] { return functional.value(trial) + terms.value(trial); });
    };
    line.slope = [&]
    {
      return unless_failed(
        [&]
        {
          functional.gradient_in_place(trial);
          return terms.slope(direction, trial_step, gradient);
        });
    };
    return uses_armijo() ? armijo_search(line)
                         : strong_wolfe_search(line, first_step(), rule->curvature_constant());
  }

  const OptimizerSettings &settings;
  Functional<Point> &functional;
  Point &point;
  OptimizerMemory<Point> &memory;
  PointwiseTerms<Point> terms;
  std::unique_ptr<DirectionRule<Point>> rule;
  Point gradient, direction, point_change, gradient_change;
  const Point *projected = nullptr;
  OptimizerState state;
  /// The slope along the direction at the current point.
  double slope = 0;
  double &expected_change, &gradient_step, &tightenings;
  /// Whether the functional may be working below its full accuracy.
  bool inexact = false;
  bool lean = settings.method == DescentMethod::steepest_descent && uses_armijo() &&
              !terms.present && !functional.has_preconditioner() &&
              functional.keeps_result_on_failure();
  bool has_direction = false;
};
} // namespace pintoc::internal
