#pragma once

#include <pintoc/internal/optimization/newton_bound.h>

namespace pintoc::internal
{
/// Under this name, a minimization that goes on from a like one finds the first gradient of that.
inline constexpr const char *earlier_gradient_name = "earlier gradient";

/**
 * Decides whether a minimization has converged. A gradient that has fallen proves nothing if the
 * first one was huge, so the *gap* between the value and the minimum must be shown to be small as
 * well. All functions refer to the functional's latest evaluation. What the rule remembers is in
 * the OptimizerMemory.
 */
template <typename Point>
class StoppingRule
{
public:
  StoppingRule(const OptimizerSettings &settings, Functional<Point> &functional,
               PointwiseTerms<Point> &terms, OptimizerMemory<Point> &memory, OptimizerState &state)
    : settings(settings), functional(functional), terms(terms), state(state),
      first_value(memory.numbers["first value"]),
      least_curvature(memory.numbers["least curvature"]),
      tightenings(memory.numbers["tolerance tightenings"]),
      watched_value(memory.numbers["watched value"]),
      watched_iteration(memory.numbers["watched iteration"]),
      probes(memory.numbers["Newton probes"]),
      earlier_gradient(memory.numbers.count(earlier_gradient_name) > 0
                         ? memory.numbers.at(earlier_gradient_name)
                         : 0)
  {
    functional.scale_tolerances(tolerance_factor());
  }

  /// Call it after each evaluation.
  void update()
  {
    bounds = functional.error_bounds();
    if (state.iteration == 0)
      first_value = state.value;
    state.gap = HUGE_VAL;
  }

  /// For a functional that knows no ErrorBounds: its curvature along an update.
  void note_curvature(const double curvature)
  {
    if (curvature > 0 && (least_curvature == 0 || curvature < least_curvature))
      least_curvature = curvature;
  }

  bool knows_bounds() const { return bounds.has_value(); }
  double convexity() const { return bounds ? bounds->convexity : 0; }

  bool gradient_is_small() const
  {
    return state.gradient_norm <=
           settings.gradient_tolerance *
             std::max({state.initial_gradient_norm, functional.gradient_scale(), earlier_gradient});
  }

  /// Even on a perfectly conditioned problem, such a tolerance asks for less than convergence.
  bool tolerance_is_loose() const
  {
    return settings.gradient_tolerance * settings.gradient_tolerance > 1.001 * relative_goal;
  }

  bool value_is_zero() const { return bounds && std::abs(state.value) <= bounds->rounding_error; }

  bool solves_are_too_rough() const { return bounds && bounds->solver_error > goal() / 2; }

  /// False if the functional's solves are as exact as they can be.
  bool tighten_solves()
  {
    const bool possible = functional.scale_tolerances(tolerance_factor() / 100);
    tightenings += possible ? 1 : 0;
    return possible;
  }

  bool gap_is_small() const { return state.gap <= goal(); }

  /// Sets the state's gap to the bound that takes no solve.
  void bound_gap(const Point &subgradient)
  {
    if (value_is_zero())
      state.gap = std::abs(state.value);
    else if (bounds)
      state.gap = std::min(state.gap, terms.largest_decrease(subgradient, bounds->convexity));
    else if (least_curvature > 0)
      state.gap = terms.largest_decrease(subgradient, least_curvature / 10);
    else
      state.gap = 0;
  }

  /// Sharpens it with a preconditioner P <= 2 H, for which the gap is at most (g, P^-1 g).
  void bound_gap_by_preconditioner(const Point &subgradient)
  {
    if (gap_is_small() || convexity() == 0 || !functional.has_preconditioner())
      return;
    Point preconditioned = subgradient;
    try
    {
      functional.precondition(preconditioned);
    }
    catch (const ExcSolveFailed &)
    {
      return;
    }
    // P^-1 may cancel nearly all of a gradient, but not more digits than there are.
    const double rounding = std::numeric_limits<double>::epsilon() * state.gradient_norm *
                            state.gradient_norm / convexity();
    state.gap = std::min(
      state.gap, std::abs(functional.inner_product(subgradient, preconditioned)) + rounding);
  }

  /// Whether the value has all but stopped falling, so that a probe is worth its cost.
  bool is_crawling() const { return has_waited() && watched_value - state.value <= 100 * goal(); }

  /// Call it before each update. It starts a new stretch of iterations to judge once one is over.
  void watch()
  {
    if (watched_iteration > 0 && gradient_is_small() && !has_waited())
      return;
    watched_value = state.value;
    watched_iteration = gradient_is_small() ? state.iteration + 1 : 0;
  }

  /// Sharpens the gap with a NewtonBound. True if its @p step is worth taking instead.
  bool probe(const Point &subgradient, DirectionRule<Point> &rule, Point &step)
  {
    if (!bounds)
      return false;
    terms.choose_free_entries(0);
    NewtonBound<Point> newton(functional, terms, rule, bounds->convexity);
    try
    {
      newton.run(subgradient, goal(), std::max(50U, state.iteration), step);
    }
    catch (const ExcMissingFunction &)
    {
      // Without Hessian products, the other bounds have to do.
    }
    catch (const ExcSolveFailed &)
    {
      // The products so far still give a bound and a step.
    }
    ++probes;
    state.gap = std::min(state.gap, newton.bound);
    return !gap_is_small() && newton.decrease > 0;
  }

private:
  static constexpr double relative_goal = 1e-6;

  double goal() const
  {
    return relative_goal * std::abs(state.value) +
           (bounds ? bounds->rounding_error
                   : std::numeric_limits<double>::epsilon() * std::abs(first_value));
  }

  /// Each probe that settles nothing doubles the wait for the next.
  bool has_waited() const
  {
    return watched_iteration > 0 &&
           state.iteration + 1 >= watched_iteration + 5 * std::exp2(probes);
  }

  double tolerance_factor() const { return std::pow(0.01, tightenings); }

  const OptimizerSettings &settings;
  Functional<Point> &functional;
  PointwiseTerms<Point> &terms;
  OptimizerState &state;
  std::optional<ErrorBounds> bounds;
  double &first_value, &least_curvature, &tightenings;
  /// The start of the stretch that is_crawling() judges. The iteration counts from 1; 0 is none.
  double &watched_value, &watched_iteration;
  double &probes;
  const double earlier_gradient;
};
} // namespace pintoc::internal
