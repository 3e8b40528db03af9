#pragma once

#include <pintoc/base/time_grid.h>
#include <pintoc/internal/base/collective.h>
#include <pintoc/internal/base/messages.h>
#include <pintoc/step/collocation.h>

#include <memory>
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
    std::unique_ptr<Sender> sender = std::make_unique<Sender>();

    bool is_first() const { return previous == MPI_PROC_NULL; }
    bool is_last() const { return next == MPI_PROC_NULL; }
  };

  /// Collective.
  StepChain(const TimeGrid &grid, Direction direction);

  /// Starts to send the buffer of the run's sender. Sends and receives must follow the order of
  /// `runs`.
  void send(Run &run);
  const std::vector<double> &receive(const Run &run, std::size_t size);
  void finish_sends();

  std::vector<Run> runs;
  /// The time that the shortest run on any rank covers.
  double shortest_run = 0;
  double waited = 0;

private:
  OwnedCommunicator communicator;
  std::unique_ptr<Receiver> receiver = std::make_unique<Receiver>();
};
} // namespace pintoc::internal
