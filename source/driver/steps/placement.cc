#include "driver/steps/placement.h"

#include <pintoc/internal/base/text.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <queue>

namespace pintoc::internal
{
std::vector<double> halved_steps(const TimeGrid &grid, const std::vector<unsigned int> &halvings)
{
  std::vector<double> breakpoints;
  for (unsigned int step = 0; step < grid.n_steps(); ++step)
    for (unsigned int part = 0; part < 1U << halvings[step]; ++part)
      breakpoints.push_back(grid.time(step, std::ldexp(part, -static_cast<int>(halvings[step]))));
  breakpoints.push_back(grid.end_time());
  return breakpoints;
}

std::string obstacle_to_steps(const std::vector<double> &breakpoints,
                              const unsigned int first_count)
{
  const std::size_t n_steps = breakpoints.size() - 1,
                    most = std::max<std::size_t>(8192, 16 * std::size_t{first_count});
  if (n_steps > most)
    return text("that takes more than ", most, " steps (more Time/Steps raise this limit)");
  for (std::size_t step = 0; step < n_steps; ++step)
    if (breakpoints[step + 1] - breakpoints[step] <
        1e-13 * std::max(breakpoints[step], 1e-6 * breakpoints.back()))
      return text("the steps at t = ", breakpoints[step], " cannot become shorter");
  return "";
}

std::vector<unsigned int> choose_halvings(const std::vector<double> &errors, const double share,
                                          const unsigned int order)
{
  // The queue holds the error of one part of each step.
  std::priority_queue<std::pair<double, std::size_t>> parts;
  for (std::size_t step = 0; step < errors.size(); ++step)
    parts.emplace(errors[step], step);
  const double largest = parts.top().first, gain = std::ldexp(1, -static_cast<int>(order));
  double sum = std::accumulate(errors.begin(), errors.end(), 0.);
  const double goal = std::max(share, 1e-12) * sum;
  std::vector<unsigned int> halvings(errors.size());
  do
  {
    const auto [error, step] = parts.top();
    parts.pop();
    sum -= (1 - gain) * std::ldexp(error, static_cast<int>(halvings[step]++));
    parts.emplace(gain * error / 2, step);
  } while (sum > goal && parts.top().first > 0);

  // A layer needs short steps at one end only, and its error spills into other steps. So the next
  // estimate is to decide what lies more than two halvings ahead, or far below the worst step.
  for (std::size_t step = 0; step < errors.size(); ++step)
    halvings[step] = errors[step] < 1e-2 * largest ? 0 : std::min(2U, halvings[step]);
  return halvings;
}
} // namespace pintoc::internal
