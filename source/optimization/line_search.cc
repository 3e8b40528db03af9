#include <pintoc/internal/optimization/line_search.h>

#include <algorithm>
#include <cmath>
#include <limits>

namespace pintoc::internal
{
namespace
{
constexpr double decrease_constant = 1e-4;
constexpr double unknown = std::numeric_limits<double>::quiet_NaN();

/// The minimizer of the best polynomial through what is known at two points; NaN if it has none.
double interpolated_minimizer(const Line &line, const LinePoint &a, const LinePoint &b)
{
  const double width = b.step - a.step;
  const double secant = (b.value - a.value) / width;
  if (std::isnan(b.slope))
    return a.step + 0.5 * width * a.slope / (a.slope - secant);
  if (within_noise(line, a.value, b.value))
    return b.slope > a.slope ? a.step + width * a.slope / (a.slope - b.slope) : unknown;
  const double excess = a.slope + b.slope - 3 * secant;
  const double root = std::sqrt(excess * excess - a.slope * b.slope);
  return b.step - width * (b.slope + root - excess) / (b.slope - a.slope + 2 * root);
}

/// A step between @p low, where the line still falls, and @p high, beyond a minimum.
double step_inside(const Line &line, const LinePoint &low, const LinePoint &high)
{
  const double width = high.step - low.step;
  if (!std::isfinite(high.value))
    return low.step + 0.2 * width;
  const double step = interpolated_minimizer(line, low, high);
  return std::isfinite(step) ? std::clamp(step, low.step + 0.01 * width, low.step + 0.9 * width)
                             : low.step + 0.5 * width;
}

double step_beyond(const Line &line, const LinePoint &earlier, const LinePoint &low)
{
  const double step = interpolated_minimizer(line, earlier, low);
  return step > low.step ? std::clamp(step, 1.1 * low.step, 100 * low.step) : 4 * low.step;
}
} // namespace

bool decreases_enough(const Line &line, const double step, const double value)
{
  return value <= line.initial_value + decrease_constant * step * line.initial_slope;
}

bool within_noise(const Line &line, const double a, const double b)
{
  return std::abs(a - b) <= line.noise;
}

std::optional<LinePoint> armijo_search(const Line &line, const double first_step)
{
  constexpr int max_halvings = 60;
  bool has_failed = false;
  for (int halvings = 0; halvings <= max_halvings; ++halvings)
  {
    const double step = std::ldexp(first_step, -halvings);
    const double value = line.value(step);
    const bool noisy = within_noise(line, value, line.initial_value);
    has_failed = has_failed || !std::isfinite(value);
    if (!std::isfinite(value) || !(noisy || decreases_enough(line, step, value)))
      continue;
    // For a parabola, this bound on the slope is Armijo's condition.
    const double slope = line.slope();
    // At the edge of what can be evaluated, ever shorter steps would pass for progress.
    if (noisy && has_failed && halvings > 10 && slope < 0.99 * line.initial_slope)
      break;
    if (noisy ? slope <= (2 * decrease_constant - 1) * line.initial_slope : std::isfinite(slope))
      return LinePoint{step, value, slope};
  }
  return std::nullopt;
}

std::optional<LinePoint> strong_wolfe_search(const Line &line, const double first_step,
                                             const double curvature_constant)
{
  constexpr unsigned int max_trials = 40;
  LinePoint low{0, line.initial_value, line.initial_slope};
  LinePoint earlier = low;
  std::optional<LinePoint> high;
  double step = first_step;
  for (unsigned int trial = 0; trial < max_trials; ++trial)
  {
    LinePoint point{step, line.value(step), unknown};
    const bool acceptable = decreases_enough(line, step, point.value) ||
                            within_noise(line, point.value, line.initial_value);
    if (acceptable && std::isfinite(point.value) && point.value <= low.value + line.noise)
    {
      point.slope = line.slope();
      if (!std::isfinite(point.slope))
        point.value = unknown;
    }
    if (std::abs(point.slope) <= -curvature_constant * line.initial_slope)
      return point;
    // Going on would lead to the edge of what can be evaluated, where the next search has no room.
    if (high && !std::isfinite(high->value) && std::isfinite(point.slope) &&
        point.value < line.initial_value - line.noise)
      return point;

    if (point.slope < 0)
    {
      earlier = low;
      low = point;
    }
    else
      high = point;
    if (high && high->step - low.step <= 1e-3 * high->step)
      break;
    step = high ? step_inside(line, low, *high) : step_beyond(line, earlier, low);
  }

  // The line never flattens where it can be evaluated, but a real decrease is still progress.
  const bool at_kink = line.has_kinks && low.step > 0 && high && high->slope > 0;
  if (!at_kink && low.value >= line.initial_value - line.noise)
    return std::nullopt;
  low.value = line.value(low.step);
  low.slope = std::isfinite(low.value) ? line.slope() : unknown;
  return std::isfinite(low.slope) ? std::optional(low) : std::nullopt;
}
} // namespace pintoc::internal
