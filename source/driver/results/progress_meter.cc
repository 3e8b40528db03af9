#include "driver/results/progress_meter.h"

#include <pintoc/internal/base/text.h>

#include <algorithm>
#include <cmath>
#include <iomanip>
#include <utility>

namespace pintoc::internal
{
namespace
{
std::string rough_duration(const double seconds)
{
  if (seconds < 100)
    return text(std::ceil(seconds), " s");
  return seconds < 6000 ? text(std::round(seconds / 60), " min")
                        : text(std::fixed, std::setprecision(1), seconds / 3600, " h");
}
} // namespace

bool ProgressMeter::is_due(double &last, const double now) const
{
  // The lines of a very long run thin out.
  if (now - last < (interval > 0 ? std::max(interval, now / 20) : 0))
    return false;
  last = now;
  return true;
}

std::string ProgressMeter::at_step(const std::string &name, const unsigned int position,
                                   const unsigned int count, const double now)
{
  // The first step of a solve is left out, since it may have the factorizations in it.
  if (std::exchange(last_position, position) >= position)
    first_step.reset();
  else if (!first_step)
    first_step = {position, now, 0};
  else if (is_due(last_line, now))
    return text("  ", name, ": step ", position + 1, " of ", count, ", about ",
                rough_duration((now - first_step->time) / (position - first_step->count) *
                               (count - position)),
                " left in it");
  return "";
}

std::string ProgressMeter::at_solve(const double now)
{
  last_position = ~0U;
  return ++solves_in_iteration > 2 && is_due(last_line, now)
           ? text("  solve ", solves_in_iteration, " of this iteration, after ",
                  rough_duration(now))
           : "";
}

std::string ProgressMeter::at_iteration(const OptimizerState &state,
                                        const OptimizerSettings &settings, const double now)
{
  solves_in_iteration = 0;
  last_line = now;
  if (!iterations.empty() && state.iteration <= iterations.back().count)
    iterations.clear();
  const double least =
    std::min(state.gradient_norm, iterations.empty() ? HUGE_VAL : iterations.back().value);
  iterations.push_back({state.iteration, now, least});
  if (iterations.size() < 3 || state.status != OptimizerStatus::running ||
      !is_due(last_forecast, now))
    return "";

  // The later half of the iterations sets the pace.
  const Mark &middle = iterations[(iterations.size() - 1) / 2];
  const double taken = state.iteration - middle.count, seconds_each = (now - middle.time) / taken;
  const double allowed = std::max(settings.max_iterations, state.iteration) - state.iteration;
  const double remaining =
    std::log(least / (settings.gradient_tolerance * state.initial_gradient_norm));
  const double needed =
    remaining > 0 ? std::ceil(taken * remaining / std::log(middle.value / least)) : 1;
  if (!(needed < allowed))
    return text("  about ", rough_duration(allowed * seconds_each),
                " left to Optimizer/Maximum iterations");
  return text("  about ", rough_duration(needed * seconds_each), " left: ", needed,
              " more iteration(s), if the gradient goes on falling at this rate");
}
} // namespace pintoc::internal
