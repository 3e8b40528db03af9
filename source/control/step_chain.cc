#include <pintoc/internal/control/step_chain.h>

#include <pintoc/internal/base/stopwatch.h>

#include <cmath>

namespace pintoc::internal
{
StepChain::StepChain(const TimeGrid &grid, const Direction direction)
  : communicator(grid.communicator().time())
{
  std::vector<unsigned int> steps = grid.local_steps();
  const bool forward = direction == Direction::forward;
  if (!forward)
    std::reverse(steps.begin(), steps.end());
  // The step before the first wraps around to a number that is too large.
  const auto owner = [&](const unsigned int step)
  { return step < grid.n_steps() ? static_cast<int>(grid.owner(step)) : MPI_PROC_NULL; };
  for (const unsigned int step : steps)
  {
    const unsigned int before = forward ? step - 1 : step + 1;
    if (!grid.owns(before))
      runs.emplace_back().previous = owner(before);
    runs.back().steps.push_back(step);
    runs.back().next = owner(forward ? step + 1 : step - 1);
  }

  double shortest = HUGE_VAL;
  for (const Run &run : runs)
  {
    const auto [first, last] = std::minmax(run.steps.front(), run.steps.back());
    shortest = std::min(shortest, grid.time(last, 1) - grid.time(first));
  }
  shortest_run = -max_over(communicator.get(), -shortest);
}

void StepChain::send(Run &run)
{
  run.sender->send(communicator.get(), run.next, 0);
}

const std::vector<double> &StepChain::receive(const Run &run, const std::size_t size)
{
  const TimedScope timed(waited);
  receiver->expect(communicator.get(), run.previous, 0, size);
  return receiver->receive();
}

void StepChain::finish_sends()
{
  const TimedScope timed(waited);
  for (Run &run : runs)
    run.sender->finish();
}
} // namespace pintoc::internal
