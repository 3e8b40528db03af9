#include <pintoc/base/exceptions.h>
#include <pintoc/base/time_grid.h>

#include <cmath>
#include <limits>
#include <set>

namespace pintoc
{
namespace
{
double time_on_equal_steps(const double start, const double end, const unsigned int n_steps,
                           const double steps_taken)
{
  return start + (end - start) * steps_taken / n_steps;
}
} // namespace

TimeGrid::TimeGrid(SpaceTimeCommunicator communicator, const double start_time,
                   const double end_time, const unsigned int n_steps,
                   const StepOwnership::Pattern pattern)
  : ranks(std::move(communicator)), owners(pattern, n_steps, ranks.n_time_ranks())
{
  AssertThrow(n_steps > 0, ExcInput("TimeGrid::n_steps: there must be at least one step."));
  AssertThrow(std::isfinite(end_time - start_time) && end_time > start_time,
              ExcInput("TimeGrid::end_time: it must be finite and after the start."));
  Steps equal{std::vector<double>(std::size_t{n_steps} + 1, end_time),
              std::vector<double>(n_steps, (end_time - start_time) / n_steps),
              owners.steps_of(ranks.time_rank())};
  for (unsigned int step = 0; step < n_steps; ++step)
    equal.breakpoints[step] = time_on_equal_steps(start_time, end_time, n_steps, step);
  steps = std::make_shared<Steps>(std::move(equal));
}

TimeGrid::TimeGrid(SpaceTimeCommunicator communicator, std::vector<double> breakpoints,
                   const StepOwnership::Pattern pattern)
  : ranks(std::move(communicator))
{
  AssertThrow(breakpoints.size() > 1,
              ExcInput("TimeGrid::breakpoints: there must be at least two."));
  owners = StepOwnership(pattern, breakpoints.size() - 1, ranks.n_time_ranks());
  Steps given{std::move(breakpoints), {}, owners.steps_of(ranks.time_rank())};
  std::set<double> known_sizes;
  for (unsigned int step = 0; step < n_steps(); ++step)
  {
    const double from = given.breakpoints[step], to = given.breakpoints[step + 1], size = to - from;
    AssertThrow(std::isfinite(size) && size > 0,
                ExcInput("TimeGrid::breakpoints: they must be finite and rise, but entry " +
                         std::to_string(step + 1) + " does not lie after the one before it."));
    const double rounding =
      4 * std::numeric_limits<double>::epsilon() * std::max(std::abs(from), std::abs(to));
    auto same = known_sizes.lower_bound(size - rounding);
    if (same == known_sizes.end() || *same > size + rounding)
      same = known_sizes.insert(size).first;
    given.sizes.push_back(*same);
  }
  given.are_equal = known_sizes.size() == 1;
  steps = std::make_shared<Steps>(std::move(given));
}

TimeGrid TimeGrid::first_steps(const unsigned int n) const
{
  AssertThrow(n > 0, ExcInput("TimeGrid::n_steps: there must be at least one step."));
  TimeGrid result = *this;
  result.owners = owners.first_steps(n);
  Steps first = *steps;
  first.breakpoints.resize(std::size_t{result.n_steps()} + 1);
  first.sizes.resize(result.n_steps());
  first.local = result.owners.steps_of(ranks.time_rank());
  result.steps = std::make_shared<Steps>(std::move(first));
  return result;
}

TimeGrid TimeGrid::window(const unsigned int first, const unsigned int n) const
{
  AssertThrow(n > 0 && n <= n_steps() && first <= n_steps() - n,
              ExcInput("TimeGrid::n_steps: a window must hold steps, and lie within the grid."));
  if (n == n_steps())
    return *this;
  using Pattern = StepOwnership::Pattern;
  TimeGrid result = *this;
  result.owners =
    StepOwnership(owners.is_cyclic() ? Pattern::cyclic : Pattern::blocks, n, ranks.n_time_ranks());
  const auto ends = steps->breakpoints.begin() + first, sizes = steps->sizes.begin() + first;
  result.steps = std::make_shared<Steps>(Steps{{ends, ends + n + 1},
                                               {sizes, sizes + n},
                                               result.owners.steps_of(ranks.time_rank()),
                                               steps->are_equal,
                                               true});
  return result;
}

double TimeGrid::step_size() const
{
  AssertThrow(steps->are_equal,
              ExcInput("TimeGrid::step_size: the steps differ, so say which one is meant."));
  return step_size(0);
}

double TimeGrid::time(const unsigned int step, const double fraction) const
{
  if (steps->are_equal && !steps->is_window)
    return time_on_equal_steps(start_time(), end_time(), n_steps(), step + fraction);
  if (fraction == 0 || fraction == 1)
    return breakpoints().at(step + static_cast<unsigned int>(fraction));
  return breakpoints().at(step) + fraction * step_size(step);
}
} // namespace pintoc
