#pragma once

#include <pintoc/internal/optimization/entrywise.h>
#include <pintoc/optimization/optimizer.h>

#include <cmath>
#include <limits>

namespace pintoc::internal
{
/**
 * The bounds and the L^1 term. Between its two *stops*, which are the bounds and the kink at 0, an
 * entry sees a smooth objective. Without such terms, each function here is the plain operation.
 */
template <typename Point>
class PointwiseTerms
{
public:
  PointwiseTerms(const Optimizer<Point> &optimizer, const Functional<Point> &space, Point &point)
    : present(optimizer.lower_bound || optimizer.upper_bound || optimizer.sparsity_cost != 0),
      entry_scales(optimizer.entry_scales), space(space), point(point),
      cost(optimizer.sparsity_cost),
      lower(optimizer.lower_bound ? *optimizer.lower_bound : no_lower),
      upper(optimizer.upper_bound ? *optimizer.upper_bound : no_upper)
  {
    if (!present)
      return;
    AssertThrow(space.is_pointwise(),
                ExcInput("Bounds and a sparsity cost need a control of point values, with a "
                         "diagonal inner product: see ControlSpace::pointwise."));
    AssertThrow(cost >= 0, ExcInput("Optimizer::sparsity_cost: it must not be negative."));
    projected = free = scratch = point;
    if (!optimizer.lower_bound)
      for_each_entry([](double &bound) { bound = -HUGE_VAL; }, no_lower = point);
    if (!optimizer.upper_bound)
      for_each_entry([](double &bound) { bound = HUGE_VAL; }, no_upper = point);

    for_each_entry([](double &crossed, const double low, const double high)
                   { crossed = low <= high ? 0 : 1; },
                   scratch, lower, upper);
    AssertThrow(
      space.inner_product(scratch, scratch) == 0,
      ExcInput("Optimizer::lower_bound: it lies above Optimizer::upper_bound somewhere."));
    for_each_entry([](double &u, const double low, const double high)
                   { u = std::clamp(u, low, high); },
                   point, lower, upper);
  }

  double value(const Point &at)
  {
    if (cost == 0)
      return 0;
    for_each_entry([](double &sign, const double u) { sign = u < 0 ? -1 : 1; }, scratch, at);
    return cost * space.inner_product(scratch, at);
  }

  /// The shortest subgradient at the point: the gradient, less what the stops take up.
  const Point &project(const Point &gradient)
  {
    if (!present)
      return gradient;
    for_each_entry(
      [this](double &v, const double g, const double u, const double low, const double high)
      {
        const double upward = g + (u >= 0 ? cost : -cost), downward = g + (u > 0 ? cost : -cost);
        v = upward < 0 && u < high ? upward : downward > 0 && u > low ? downward : 0;
        v = std::isfinite(g) ? v : g;
      },
      projected, gradient, point, lower, upper);
    return projected;
  }

  /// After project(): frees the entries that a gradient step of this length keeps off the stops.
  void choose_free_entries(const double gradient_step)
  {
    if (present)
      for_each_entry(
        [&](double &is_free, const double v, const double u, const double low, const double high)
        {
          const bool held =
            v == 0 ? is_stop(u, low, high)
                   : std::abs(next_stop(u, -v, low, high) - u) <= gradient_step * std::abs(v);
          is_free = held ? 0 : 1;
        },
        free, projected, point, lower, upper);
  }

  void restrict_to_free(Point &vector) const
  {
    if (present)
      for_each_entry([](double &x, const double is_free) { x *= is_free; }, vector, free);
  }

  double free_product(const Point &a, const Point &b) { return free_products({&a}, b)[0]; }

  std::vector<double> free_products(const std::vector<const Point *> &list, const Point &other)
  {
    if (!present)
      return space.inner_products(list, other);
    for_each_entry([](double &x, const double y, const double is_free) { x = y * is_free; },
                   scratch, other, free);
    return space.inner_products(list, scratch);
  }

  /// Sends the other entries to their stops, and lets none leave a stop against the gradient.
  void complete(Point &direction) const
  {
    // So that the stops are reached by a step that falls short of 1, too.
    constexpr double overshoot = 4;
    if (present)
      for_each_entry(
        [this](double &d, const double is_free, const double v, const double u, const double low,
               const double high)
        {
          if (is_free == 0)
            d = v == 0 ? 0 : overshoot * (next_stop(u, -v, low, high) - u);
          else if (is_stop(u, low, high) && d * v > 0)
            d = 0;
        },
        direction, free, projected, point, lower, upper);
  }

  /// The projected path. @p result may be the point itself.
  void move(const Point &direction, const double step, Point &result) const
  {
    if (!present)
      return set_sum(result, point, step, direction);
    for_each_entry(
      [&](double &x, const double u, const double d, const double low, const double high)
      {
        const double stop = next_stop(u, d, low, high);
        x = d > 0 ? std::min(u + step * d, stop) : std::max(u + step * d, stop);
      },
      result, point, direction, lower, upper);
  }

  /// The proximal map: the d that minimizes @p factor times these terms at u + d, + |d - step|^2/2.
  void shrink(const double factor, Point &step) const
  {
    for_each_entry(
      [reach = factor * cost](double &d, const double u, const double low, const double high)
      { d = std::clamp(std::clamp(-u, d - reach, d + reach), low - u, high - u); },
      step, point, lower, upper);
  }

  /// Whether a step that ends within the stops is a straight line, with a smooth objective on it.
  bool are_only_bounds() const { return cost == 0; }

  /// The objective's slope along that path, given the gradient there.
  double slope(const Point &direction, const double step, const Point &gradient)
  {
    if (!present)
      return space.inner_product(gradient, direction);
    for_each_entry(
      [&](double &x, const double g, const double u, const double d, const double low,
          const double high)
      {
        const bool moves = step * std::abs(d) < std::abs(next_stop(u, d, low, high) - u);
        x = (moves ? 1 : 0) * (g + ((u != 0 ? u : d) > 0 ? cost : -cost));
      },
      scratch, gradient, point, direction, lower, upper);
    return space.inner_product(scratch, direction);
  }

  /// The most that a step d within the bounds gains in the model (v, d) + curvature |d|^2 / 2.
  double largest_decrease(const Point &v, const double curvature)
  {
    double decrease = 0;
    if (present)
    {
      for_each_entry(
        [&](double &root, const double g, const double u, const double low, const double high)
        {
          const double d = g == 0 ? 0 : std::clamp(-g / curvature, low - u, high - u);
          root = std::sqrt(-d * (g + curvature * d / 2));
        },
        scratch, v, point, lower, upper);
      decrease = space.inner_product(scratch, scratch);
    }
    else if (const double square = space.inner_product(v, v); square > 0)
      decrease = square / (2 * curvature);
    return std::isnan(decrease) ? HUGE_VAL : decrease;
  }

  const bool present;
  const std::optional<Point> &entry_scales;

private:
  bool is_stop(const double u, const double low, const double high) const
  {
    return u == low || u == high || (cost > 0 && u == 0);
  }

  double next_stop(const double u, const double d, const double low, const double high) const
  {
    if (d > 0)
      return cost > 0 && u < 0 ? std::min(0., high) : high;
    return cost > 0 && u > 0 ? std::max(0., low) : low;
  }

  const Functional<Point> &space;
  const Point &point;
  double cost;
  Point no_lower, no_upper;
  const Point &lower, &upper;
  /// `free` holds 1 and 0.
  Point projected, free, scratch;
};
} // namespace pintoc::internal
