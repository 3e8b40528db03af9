#pragma once

#include <pintoc/base/communicator.h>

#include <vector>

namespace pintoc
{
/// Equal steps in time, and who owns them: step j belongs to time rank j mod R.
class TimeGrid
{
public:
  TimeGrid(SpaceTimeCommunicator communicator, double start_time, double end_time,
           unsigned int n_steps);

  const SpaceTimeCommunicator &communicator() const { return ranks; }
  unsigned int n_steps() const { return step_count; }
  double start_time() const { return start; }
  double end_time() const { return end; }
  double step_size() const { return (end - start) / step_count; }

  /// The time at @p fraction, between 0 and 1, of a step.
  double time(unsigned int step, double fraction = 0) const;

  unsigned int owner(const unsigned int step) const { return step % ranks.n_time_ranks(); }
  bool owns(const unsigned int step) const
  {
    return step < step_count && owner(step) == ranks.time_rank();
  }

  /// This rank's steps in rising order; none on a spare rank.
  const std::vector<unsigned int> &local_steps() const { return own_steps; }

private:
  SpaceTimeCommunicator ranks;
  double start, end;
  unsigned int step_count;
  std::vector<unsigned int> own_steps;
};

/// A collocation node. Steps and nodes count in physical time, in backward solves too.
struct TimePoint
{
  /// The `node` of the times in between, which only the classical integrators ask for.
  static constexpr unsigned int between_nodes = ~0U;

  double time = 0;
  unsigned int step = 0;
  unsigned int node = 0;
  /// The level whose nodes are meant; 0 is the coarsest.
  unsigned int level = 0;
  bool on_finest_level = true;
};
} // namespace pintoc
