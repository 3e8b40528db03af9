#include <pintoc/base/exceptions.h>
#include <pintoc/base/time_grid.h>

#include <cmath>

namespace pintoc
{
TimeGrid::TimeGrid(SpaceTimeCommunicator communicator, const double start_time,
                   const double end_time, const unsigned int n_steps)
  : ranks(std::move(communicator)), start(start_time), end(end_time), step_count(n_steps)
{
  AssertThrow(n_steps > 0, ExcInput("TimeGrid::n_steps: there must be at least one step."));
  AssertThrow(std::isfinite(end - start) && end > start,
              ExcInput("TimeGrid::end_time: it must be finite and after the start."));
  for (unsigned int step = ranks.time_rank(); step < n_steps; step += ranks.n_time_ranks())
    own_steps.push_back(step);
}

double TimeGrid::time(const unsigned int step, const double fraction) const
{
  return start + (end - start) * (step + fraction) / step_count;
}
} // namespace pintoc
