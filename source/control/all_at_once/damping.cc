#include <pintoc/internal/control/all_at_once/damping.h>

#include <algorithm>
#include <cmath>

namespace pintoc::internal
{
double ShiftChooser::fading(const double rate) const
{
  return std::max(0., rate + decay) + 1 / duration;
}

double ShiftChooser::known_shift(const double wanted, const double offset,
                                 std::vector<double> &known) const
{
  const auto distance = [&](const double shift)
  {
    return shift + offset > 0 ? std::abs(std::log((shift + offset) / (wanted + offset))) : HUGE_VAL;
  };
  const auto nearest =
    std::min_element(known.begin(), known.end(),
                     [&](const double a, const double b) { return distance(a) < distance(b); });
  if (nearest != known.end() && distance(*nearest) <= std::log(leeway))
    return *nearest;
  return known.emplace_back(wanted);
}

void ShiftChooser::choose(StepDamping &damping, StepShift ceiling, const bool ends_apart,
                          const double step_size)
{
  StepShift &floor = damping.floor, &shift = damping.shift;
  if (!ends_apart)
  {
    floor.inner = floor.last = std::min(floor.inner, floor.last);
    ceiling.inner = ceiling.last = std::max(ceiling.inner, ceiling.last);
  }
  const bool is_constant = ceiling.inner - floor.inner <= 2 * fading(floor.inner) &&
                           ceiling.last - floor.last <= 2 * fading(floor.last);

  // The geometric mean is best, both as a stand-in and for Peaceman and Rachford's iteration.
  const double derivative = StepDamping::derivative_rate / step_size;
  const auto mean = [&](const double low, const double high, std::vector<double> &known)
  {
    const double offset = is_constant ? fading(low) - low : derivative;
    return known_shift(std::sqrt(low + offset) * std::sqrt(high + offset) - offset, offset, known);
  };
  shift.inner = mean(floor.inner, ceiling.inner, inner_shifts);
  shift.last = ends_apart ? mean(floor.last, ceiling.last, last_shifts) : shift.inner;

  // A residual counts most where the damping is weak, and an error where it is strong.
  const double share =
    std::min({0.1, fading(floor.inner) / (std::max(shift.inner, shift.last) + derivative),
              (shift.inner + derivative) / (ceiling.inner + derivative)});
  damping.reduction = is_constant ? 1e-3 : std::max(1e-10, 0.03 * share);
  if (is_constant)
    damping.rates = {};
}
} // namespace pintoc::internal
