#pragma once

#include <pintoc/base/time_grid.h>
#include <pintoc/internal/base/collective.h>
#include <pintoc/step/collocation.h>

#include <vector>

namespace pintoc::internal
{
/// This rank's steps in one direction, as runs of consecutive ones, and the messages between runs.
class StepChain
{
public:
  struct Run
  {
    /// In the order of the direction.
    std::vector<unsigned int> steps;
    /// The owners of the steps before and after it, or MPI_PROC_NULL.
    int previous = MPI_PROC_NULL, next = MPI_PROC_NULL;
    std::vector<double> outgoing;
    MPI_Request sending = MPI_REQUEST_NULL;

    bool is_first() const { return previous == MPI_PROC_NULL; }
    bool is_last() const { return next == MPI_PROC_NULL; }
  };

  /// Collective.
  StepChain(const TimeGrid &grid, Direction direction);

  /// Starts to send the run's `outgoing`. Sends and receives must both follow the order of `runs`.
  void send(Run &run);
  /// @p buffer must have the size of the message.
  void receive(const Run &run, std::vector<double> &buffer);
  void finish_sends();

  std::vector<Run> runs;
  /// The time that the shortest run on any rank covers.
  double shortest_run = 0;
  double waited = 0;

private:
  OwnedCommunicator communicator;
};
} // namespace pintoc::internal
