#include <pintoc/optimization/discrepancy.h>

#include <algorithm>
#include <cmath>

namespace pintoc
{
DiscrepancySearch::DiscrepancySearch(std::map<std::string, double> &memory,
                                     const std::size_t n_readings)
  : memory(memory), target(static_cast<double>(n_readings))
{
}

double DiscrepancySearch::factor() const
{
  const auto known = memory.find("log factor");
  return known == memory.end() ? 1 : std::exp(known->second);
}

/// It seeks the root of y = log(chi^2 / target), which rises with x = log(factor).
DiscrepancySearch::Verdict DiscrepancySearch::judge(const double chi_square)
{
  if (std::abs(chi_square / target - 1) <= std::min(0.01, 0.2 * std::sqrt(2 / target)))
    return Verdict::met;
  double &x = memory["log factor"], &streak = memory["streak"];
  const double y = std::log(std::max(chi_square / target, 1e-300)), decade = std::log(10.);
  const std::string side = y > 0 ? "above " : "below ", other = y > 0 ? "below " : "above ";
  const bool has_precursor = memory.count(side + "x") > 0;
  const double gain = has_precursor ? std::abs(memory[side + "y"]) - std::abs(y) : 0;
  const double slope = has_precursor ? gain / std::abs(memory[side + "x"] - x) : 0;
  streak = streak * y > 0 ? streak + (y > 0 ? 1 : -1) : y > 0 ? 1 : -1;
  memory[side + "x"] = x;
  memory[side + "y"] = y;

  if (memory.count(other + "x") > 0)
  {
    // The rule of false position, with the Illinois weight. A jump in chi^2 ends it too.
    const double width = memory[other + "x"] - x;
    if (std::abs(width) < 1e-4)
      return Verdict::met;
    const double far = std::ldexp(memory[other + "y"], 1 - static_cast<int>(std::abs(streak)));
    x += width * std::clamp(y / (y - far), 0.02, 0.98);
    return Verdict::go_on;
  }

  // The errors themselves may add up to more than their number, and are not to be fitted.
  const double deviation = std::sqrt(2 * target);
  if (y > 0 && has_precursor && chi_square <= target + 3 * deviation &&
      chi_square * slope * decade < deviation / 2)
    return Verdict::levelled_off;

  // A plateau at the start is that of a factor so large that the unknown stays 0.
  double &total_gain = memory["total gain"], &flat_rounds = memory["flat rounds"];
  const bool has_moved = y < 0 || total_gain > 0.1;
  total_gain += gain;
  flat_rounds = has_precursor && has_moved && slope * decade < 0.02 * std::abs(y) &&
                    gain < 0.25 * total_gain + 1e-6
                  ? flat_rounds + 1
                  : 0;
  if (flat_rounds >= 2 || std::abs(x) > 24 * decade)
    return y > 0 ? Verdict::always_above : Verdict::always_below;
  // A step aims a little beyond the root, so as to enclose it.
  const double length = slope > 0 ? 1.3 * std::abs(y) / slope : decade;
  x -= std::copysign(std::clamp(length, 0.1, (has_moved && y > 0 ? 1 : 2) * decade), y);
  return Verdict::go_on;
}
} // namespace pintoc
