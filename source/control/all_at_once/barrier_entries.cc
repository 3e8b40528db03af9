#include <pintoc/internal/control/all_at_once/barrier_entries.h>

#include <algorithm>
#include <cmath>
#include <limits>

namespace pintoc::internal::barrier
{
namespace
{
struct Entry
{
  Entry(const Part &part, const std::size_t i)
    : costs(part.costs), v(part.values[i]), z_low(part.lower_multipliers[i]),
      z_high(part.upper_multipliers[i]), low(part.lower ? part.lower[i] : -HUGE_VAL),
      high(part.upper ? part.upper[i] : HUGE_VAL)
  {
    if (costs.sparsity == 0)
      return;
    const double first = std::max(0., part.sign * low), second = std::max(0., part.sign * high);
    low = std::min(first, second);
    high = std::max(first, second);
  }

  bool is_held() const { return v <= low || v >= high; }

  double slope() const { return costs.convexity * v + costs.sparsity; }

  /// A missing bound is infinitely far, and so drops out of these two.
  double barrier_slope(const double mu) const { return slope() - mu / (v - low) + mu / (high - v); }
  double curvature() const
  {
    return std::max(costs.least_curvature,
                    costs.convexity + z_low / (v - low) + z_high / (high - v));
  }
  double step(const double mu, const double pull) const
  {
    return (pull - barrier_slope(mu)) / curvature();
  }

  /// A value stays off its bounds by more than their rounding.
  void place(const double value)
  {
    constexpr double rounding = 8 * std::numeric_limits<double>::epsilon();
    if (value - low > rounding * std::abs(value) && high - value > rounding * std::abs(value))
      v = value;
  }

  /// A held value goes back inside if it is pulled away from its bound by more than noise.
  void release(const double mu, const double pull)
  {
    const double inward = v <= low ? 1 : -1, force = inward * (pull - slope());
    if (force > 0 && force * std::min(high - low, force / costs.convexity) > 4 * mu)
      place(v + inward * std::min((high - low) / 2, mu / (v <= low ? z_low : z_high)));
  }

  const Costs costs;
  double &v, &z_low, &z_high;
  double low, high;
};
} // namespace

void start(const Part &part, const double *control, const double margin, const double mu)
{
  for (std::size_t i = 0; i < part.size; ++i)
  {
    Entry entry(part, i);
    const double distance = std::min(margin, (entry.high - entry.low) / 2);
    entry.v =
      std::max(entry.low + distance, std::min(part.sign * control[i], entry.high - distance));
    entry.z_low = entry.is_held() ? 0 : mu / (entry.v - entry.low);
    entry.z_high = entry.is_held() ? 0 : mu / (entry.high - entry.v);
  }
}

void count(const Part &part, double *counts, double *products)
{
  for (std::size_t i = 0; i < part.size; ++i)
  {
    const Entry entry(part, i);
    for (const auto &[distance, z] :
         {std::pair(entry.v - entry.low, entry.z_low), {entry.high - entry.v, entry.z_high}})
      if (!entry.is_held() && std::isfinite(distance))
      {
        ++counts[i];
        products[i] += z * distance;
      }
  }
}

void add_model(const Part &part, const double mu, double *anchors, double *factors)
{
  for (std::size_t i = 0; i < part.size; ++i)
  {
    const Entry entry(part, i);
    anchors[i] += part.sign * entry.v;
    if (entry.is_held())
      continue;
    const double factor = 1 / entry.curvature();
    anchors[i] -= part.sign * factor * entry.barrier_slope(mu);
    factors[i] += factor;
  }
}

void advance(const Part &part, const double mu, const double *pulls, double *control)
{
  for (std::size_t i = 0; i < part.size; ++i)
  {
    Entry entry(part, i);
    const double pull = part.sign * pulls[i];
    if (entry.is_held())
      entry.release(mu, pull);
    else
    {
      const double below = entry.v - entry.low, above = entry.high - entry.v;
      const double step = entry.step(mu, pull);
      double &z_low = entry.z_low, &z_high = entry.z_high;
      z_low = kept_positive(z_low, (mu - z_low * step) / below - z_low);
      z_high = kept_positive(z_high, (mu + z_high * step) / above - z_high);
      entry.place(entry.v + std::clamp(step, -0.9 * below, 0.9 * above));
      // A multiplier below that of the central path would let the next step overshoot far.
      z_low = std::max(z_low, mu / (entry.v - entry.low));
      z_high = std::max(z_high, mu / (entry.high - entry.v));
    }
    control[i] += part.sign * entry.v;
  }
}

void add_rounded(const Part &part, const double curvature, const bool holds, double *control)
{
  for (std::size_t i = 0; i < part.size; ++i)
  {
    Entry entry(part, i);
    const double below = entry.v - entry.low, above = entry.high - entry.v;
    double value = entry.v;
    if (below <= above && entry.z_low > curvature * below)
      value = entry.low;
    else if (above < below && entry.z_high > curvature * above)
      value = entry.high;
    control[i] += part.sign * value;
    if (holds)
      entry.v = value;
  }
}

void excess(const Costs costs, const double *lower, const double *upper, const double *control,
            double *pulls, const std::size_t size)
{
  for (std::size_t i = 0; i < size; ++i)
  {
    const double u = control[i], pull = pulls[i];
    const double net = std::copysign(std::max(0., std::abs(pull) - costs.sparsity), pull);
    const double best = std::clamp(net == 0 ? 0 : net / costs.convexity,
                                   lower ? lower[i] : -HUGE_VAL, upper ? upper[i] : HUGE_VAL);
    pulls[i] = (u - best) * (costs.convexity * (u + best) / 2 - pull) +
               costs.sparsity * (std::abs(u) - std::abs(best));
  }
}
} // namespace pintoc::internal::barrier
