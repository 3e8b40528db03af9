#pragma once

#include <pintoc/internal/optimization/conjugate_gradients.h>
#include <pintoc/internal/optimization/lbfgs.h>
#include <pintoc/internal/optimization/line_search.h>
#include <pintoc/internal/optimization/local_model.h>
#include <pintoc/internal/optimization/low_rank.h>
#include <pintoc/internal/optimization/newton_cg.h>
#include <pintoc/internal/optimization/stopping_rule.h>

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
    : optimizer(optimizer), settings(settings), functional(functional), point(point),
      memory(memory), terms(optimizer, functional, point), rule(make_rule()), gradient(point),
      state(memory.state.value_or(OptimizerState())),
      stopping(settings, functional, terms, memory, state),
      expected_change(memory.numbers["expected change"]),
      gradient_step(memory.numbers["gradient step"]), tightenings(memory.numbers["tightenings"]),
      failing_updates(memory.numbers["failing updates"]),
      model_failures(memory.numbers["model failures"])
  {
    const bool goes_on = settings.inexact_solves && state.iteration < settings.max_iterations;
    evaluate(!goes_on ? Progress() : memory.state ? progress() : Progress{1, 1});
    if (!memory.state)
      state.initial_gradient_norm = state.gradient_norm;
    judge();
  }

  /// False if the minimization has ended without an update.
  bool advance()
  {
    set_accuracy(progress());
    std::optional<LinePoint> found;
    if (is_jammed())
      found = search_along_curve();
    if (!found && stopping.is_crawling())
    {
      found = probe();
      if (!found && ends_after_probe())
        return false;
    }
    stopping.watch();
    if (!found && lean && advance_in_two_points())
    {
      judge();
      return true;
    }
    const bool by_model = !found && follows_model() && (found = search_by_model());
    if (!found)
      found = search_with_retries();
    if (!found)
      return false;
    const double gradient_before = state.gradient_norm;
    accept(*found);
    model_failures += by_model && state.gradient_norm > gradient_before / 2 ? 1 : 0;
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
    if (settings.method == DescentMethod::low_rank)
      return std::make_unique<LowRank<Point>>(settings, functional, terms, memory,
                                              optimizer.is_quadratic);
    if (settings.method == DescentMethod::newton_cg)
      return std::make_unique<NewtonCg<Point>>(settings, functional, terms, memory);
    return std::make_unique<ConjugateGradients<Point>>(settings, functional, terms, memory);
  }

  /// Each search that failed on inexact values makes all later ones a hundred times more exact.
  Progress progress() const
  {
    // Only exact values can show that the minimum is reached.
    if (stopping.gradient_is_small())
      return {};
    const double trust = std::pow(0.01, tightenings);
    return {state.gradient_norm * trust, state.initial_gradient_norm,
            follows_model() ? trust / 20 : trust};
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
    state.value += functional.value_correction();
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
    stopping.update();
  }

  bool is_at_limit() const { return state.iteration >= settings.max_iterations; }

  /// After an exact evaluation. It may evaluate again, with tighter solves.
  OptimizerStatus verdict()
  {
    const auto may_end = [&] { return stopping.gradient_is_small() || stopping.value_is_zero(); };
    while (may_end() && stopping.solves_are_too_rough() && stopping.tighten_solves())
      evaluate();
    if (may_end() || is_at_limit())
      stopping.bound_gap(*projected);
    if (may_end())
    {
      stopping.bound_gap_by_preconditioner(*projected);
      state.gap = std::min(state.gap, rule->gap(*projected));
      if (stopping.gap_is_small())
        return OptimizerStatus::converged;
      if (stopping.tolerance_is_loose())
        return OptimizerStatus::gradient_tolerance;
    }
    return is_at_limit() ? OptimizerStatus::iteration_limit : OptimizerStatus::running;
  }

  /// Returns whether the minimization has ended.
  bool set_status(const OptimizerStatus status)
  {
    state.status = status;
    memory.state = state;
    return status != OptimizerStatus::running;
  }

  void judge()
  {
    set_status(OptimizerStatus::running);
    if (inexact && (stopping.gradient_is_small() || stopping.value_is_zero() || is_at_limit()))
      evaluate();
    if (state.iteration == 0)
      state.initial_gradient_norm = state.gradient_norm;
    set_status(verdict());
  }

  void allocate_direction()
  {
    if (!std::exchange(has_direction, true))
      direction = point;
  }

  /// Lets Newton's equation bound the gap, and if that is not small searches along its solution.
  std::optional<LinePoint> probe()
  {
    allocate_direction();
    if (!stopping.probe(*projected, *rule, direction))
      return std::nullopt;
    terms.complete(direction);
    slope = terms.slope(direction, 0, gradient);
    return search(true);
  }

  /// Straight steps creep along the edge of what can be evaluated, once they have come close to it.
  bool is_jammed() const { return failing_updates >= 2 && !terms.present && functional.can_bend(); }

  /// A Gauss-Newton step on the functional's own curve.
  std::optional<LinePoint> search_along_curve()
  {
    allocate_direction();
    terms.choose_free_entries(0);
    const auto prepare = [&]
    {
      constexpr unsigned int max_products = 30;
      NewtonBound<Point>(functional, terms, *rule, stopping.convexity())
        .run(*projected, 0, max_products, direction);
      bend = functional.bend(direction);
      return terms.slope(direction, 0, gradient);
    };
    slope = unless_failed(prepare);
    const std::optional<LinePoint> found = search(true);
    if (found)
      return found;
    bend = nullptr;
    failing_updates = 0;
    evaluate(progress());
    return std::nullopt;
  }

  /// A model is given up once two of its steps have not halved the gradient.
  bool follows_model() const { return optimizer.coarse_model != nullptr && model_failures < 2; }

  /// Minimizes the LocalModel, and searches along the way there.
  std::optional<LinePoint> search_by_model()
  {
    allocate_direction();
    if (!minimize_model(optimizer, settings.inexact_solves, point, state.value - terms.value(point),
                        gradient, direction))
    {
      model_failures += 2;
      return std::nullopt;
    }
    direction.add(-1, point);
    slope = terms.slope(direction, 0, gradient);
    const std::optional<LinePoint> found = search(true);
    if (!found)
    {
      ++model_failures;
      evaluate(progress());
    }
    return found;
  }

  void move(const double step, Point &result)
  {
    terms.move(direction, step, result);
    if (bend)
      bend(step, result);
  }

  /// After a probe that has found no step. If it has shown nothing either, noise may be to blame.
  bool ends_after_probe()
  {
    if (stopping.gap_is_small())
      return set_status(OptimizerStatus::converged);
    stopping.tighten_solves();
    evaluate();
    return set_status(verdict());
  }

  /**
   * If the method's own direction fails, tries exact values with steepest descent, then tighter
   * solves, and then a probe. Without a result, the minimization has ended.
   */
  std::optional<LinePoint> search_with_retries()
  {
    allocate_direction();
    const bool plain = !aim(false);
    std::optional<LinePoint> found = search();
    const auto retry = [&]
    {
      evaluate();
      if (set_status(verdict()))
        return false;
      rule->forget();
      aim(true);
      found = search();
      return true;
    };
    if (!found && (inexact || !plain))
    {
      tightenings += inexact ? 1 : 0;
      if (!retry())
        return std::nullopt;
    }
    while (!found && state.trial_failure.empty() && stopping.tighten_solves())
      if (!retry())
        return std::nullopt;
    if (found)
      return found;

    evaluate();
    if (set_status(verdict()))
      return std::nullopt;
    if (stopping.gradient_is_small() && state.trial_failure.empty())
    {
      // All that can be known of a functional without bounds is that no step lowers it.
      if (stopping.knows_bounds())
        found = probe();
      if (found)
        return found;
      if (!stopping.knows_bounds() || stopping.gap_is_small())
      {
        set_status(OptimizerStatus::converged);
        return std::nullopt;
      }
      evaluate();
    }
    stopping.bound_gap(*projected);
    set_status(OptimizerStatus::stalled);
    return std::nullopt;
  }

  /// Sets the direction and its slope. Returns false if it is that of steepest descent.
  bool aim(const bool steepest)
  {
    terms.choose_free_entries(gradient_step);
    is_within_stops = !steepest && rule->minds_stops();
    const bool curved =
      !steepest && rule->choose(is_within_stops ? gradient : *projected, direction);
    if (steepest)
      rule->descend(*projected, direction);
    if (!is_within_stops)
      terms.complete(direction);
    const bool negative_gradient = !curved && descends_along_gradient();
    slope = negative_gradient ? -state.gradient_norm * state.gradient_norm
                              : terms.slope(direction, 0, gradient);
    return curved;
  }

  bool descends_along_gradient() const
  {
    return !terms.present && !terms.entry_scales && !functional.has_preconditioner() &&
           !rule->minds_stops();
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
    move(found.step, point);

    // Curves are dear, and are left once J has nearly settled.
    const bool was_bent = static_cast<bool>(std::exchange(bend, nullptr));
    if (was_bent ? found.value > state.value - 1e-2 * std::abs(state.value) && found.step == 1
                 : state.trial_failure.empty())
      failing_updates = 0;
    else
      ++failing_updates;

    ++state.iteration;
    state.step = found.step;
    state.value = found.value + functional.value_correction();
    expected_change = found.step * slope;
    if (!stopping.knows_bounds())
      stopping.note_curvature((found.slope - slope) /
                              (found.step * functional.inner_product(direction, direction)));
    measure_gradient();
    if (was_bent)
      rule->forget();
    if (was_bent || !keeps_changes())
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

  /// No parabola that stays positive, or that is as convex as the functional, has a later minimum.
  double longest_step(const double initial_slope) const
  {
    const double step = state.value > 0 ? -2 * state.value / initial_slope : HUGE_VAL;
    const bool along_gradient = !rule->is_scaled() && stopping.convexity() > 0;
    return along_gradient ? std::min(step, 1 / stopping.convexity()) : step;
  }

  /// Repeats the last update's first-order change. The very first step has only its bound to go by.
  double first_step() const
  {
    const double longest = longest_step(slope);
    if (rule->is_scaled())
      return std::min(1., longest);
    if (expected_change != 0)
      return std::min(expected_change / slope,
                      state.value > 0 ? -2 * state.value / slope : HUGE_VAL);
    return std::isfinite(longest) ? longest : 1;
  }

  double first_armijo_step(const double initial_slope) const
  {
    const double longest = longest_step(initial_slope);
    if (settings.line_search == LineSearch::automatic && stopping.knows_bounds() &&
        std::isfinite(longest))
      return std::min(longest, rule->is_scaled() ? 1 : state.step > 0 ? 4 * state.step : HUGE_VAL);
    // A step this long would have to make a positive functional negative to be accepted.
    const double hopeless = -1e4 * state.value / initial_slope;
    return stopping.knows_bounds() && hopeless > 0 && hopeless < 1 ? std::exp2(std::ilogb(hopeless))
                                                                   : 1;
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
    double step = first_armijo_step(line.initial_slope);
    trial.sadd(-step, 1, point);
    state.trials = 0;
    bool has_failed = false;
    for (const double shortest = 1e-6 * step; step > shortest; step /= 2)
    {
      ++state.trials;
      const double value = unless_failed([&] { return functional.value(trial); });
      has_failed = has_failed || !std::isfinite(value);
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
        failing_updates = has_failed ? failing_updates + 1 : 0;
        state.step = step;
        state.value = value + functional.value_correction();
        expected_change = step * line.initial_slope;
        stopping.note_curvature(2 * (value - line.initial_value - expected_change) /
                                (-step * expected_change));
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

  /// @p is_newton_step overrides what the method would say about its direction.
  std::optional<LinePoint> search(const bool is_newton_step = false)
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
      return unless_failed(
        [&]
        {
          move(trial_step = step, trial);
          return functional.value(trial) + terms.value(trial);
        });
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
    if (bend)
      return armijo_search(line, 1);
    if (!is_newton_step && interpolates())
      return search_on_parabola(line);
    if (is_newton_step)
      return strong_wolfe_search(line, 1, 0.9);
    return uses_armijo() ? armijo_search(line, first_armijo_step(slope))
                         : strong_wolfe_search(line, first_step(), rule->curvature_constant());
  }

  /// Only an evaluation at the point itself can show that it is the minimum.
  bool interpolates() const
  {
    const bool is_straight = !terms.present || (is_within_stops && terms.are_only_bounds());
    return (optimizer.is_quadratic || rule->seems_quadratic()) && is_straight && rule->learns() &&
           settings.line_search == LineSearch::automatic && !stopping.gradient_is_small();
  }

  /// One trial gives a quadratic functional along the whole line, and its gradient too.
  std::optional<LinePoint> search_on_parabola(const Line &line)
  {
    const double trial_step = first_step(), trial_value = line.value(trial_step);
    double trial_slope = std::isfinite(trial_value) ? line.slope() : trial_value;
    if (terms.present && std::isfinite(trial_slope))
      trial_slope = functional.inner_product(gradient, direction);
    const double share = slope / (slope - trial_slope), step = share * trial_step;
    const double misfit = trial_value - state.value - trial_step * (slope + trial_slope) / 2;
    const bool is_parabola =
      std::abs(misfit) <= line.noise + 0.1 * trial_step * (trial_slope - slope);
    if (!(is_parabola && share > 0 && std::isfinite(share)))
      return strong_wolfe_search(line, trial_step / 2, rule->curvature_constant());
    // Only the whole step puts entries on their bounds, and no longer one is straight.
    if (terms.present && trial_step == 1 && step > 0.7)
      return LinePoint{1, trial_value, trial_slope};
    // Further out, the errors of both gradients would grow.
    if (share > 3 || (terms.present && step > 1))
      return strong_wolfe_search(line, step, rule->curvature_constant());
    gradient.sadd(share, 1 - share, gradient_change);
    inexact = true;
    return LinePoint{step,
                     share < 0.5 ? state.value + step * slope / 2
                                 : trial_value - (trial_step - step) * trial_slope / 2,
                     0};
  }

  const Optimizer<Point> &optimizer;
  const OptimizerSettings &settings;
  Functional<Point> &functional;
  Point &point;
  OptimizerMemory<Point> &memory;
  PointwiseTerms<Point> terms;
  std::unique_ptr<DirectionRule<Point>> rule;
  Point gradient, direction, point_change, gradient_change;
  const Point *projected = nullptr;
  OptimizerState state;
  StoppingRule<Point> stopping;
  /// The slope along the direction at the current point.
  double slope = 0;
  double &expected_change, &gradient_step, &tightenings;

  /// How many updates in a row have met a trial that could not be evaluated, or have been bent.
  double &failing_updates;
  double &model_failures;
  typename Functional<Point>::Bend bend;
  /// Whether the value and the gradient may be less accurate than a full evaluation's.
  bool inexact = false;
  bool lean = settings.method == DescentMethod::steepest_descent && uses_armijo() &&
              descends_along_gradient() && functional.keeps_result_on_failure();
  bool has_direction = false;

  /// Whether the rule has seen to it that a whole step along the direction passes no bound.
  bool is_within_stops = false;
};
} // namespace pintoc::internal
