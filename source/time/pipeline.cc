#include <pintoc/internal/time/pipeline.h>

#include <pintoc/internal/base/stopwatch.h>

#include <algorithm>
#include <array>
#include <utility>

namespace pintoc::internal
{
Pipeline::Pipeline(MPI_Comm time_ranks, const bool backward, const std::vector<std::size_t> &sizes,
                   double &waited)
  : communicator(time_ranks), channels(sizes.size()), waited(waited)
{
  const auto rank = static_cast<int>(rank_in(time_ranks));
  const auto size = static_cast<int>(size_of(time_ranks));
  const int shift = backward ? -1 : 1;
  previous = (rank - shift + size) % size;
  next = (rank + shift + size) % size;
  for (std::size_t level = 0; level < sizes.size(); ++level)
    channels[level].size = sizes[level];
}

void Pipeline::send_status(const StepStatus status)
{
  const TimedScope timed(waited);
  finest_is_sent = std::exchange(outgoing_status, status) == StepStatus::candidate;
  reporter.buffer() = {static_cast<double>(status), static_cast<double>(ended_steps)};
  reporter.send(communicator.get(), next, status_tag());
}

StepStatus Pipeline::receive_status()
{
  const TimedScope timed(waited);
  // A step that gave up in the middle of an iteration has left values unread.
  for (Channel &channel : channels)
    channel.receiver.receive();
  std::array<double, 2> report{};
  MPI_Recv(report.data(), 2, MPI_DOUBLE, previous, status_tag(), communicator.get(),
           MPI_STATUS_IGNORE);
  const auto status = static_cast<StepStatus>(static_cast<unsigned int>(report[0]));
  ended_steps = std::max(ended_steps, static_cast<unsigned int>(report[1]));
  const bool has_finest = std::exchange(incoming_status, status) == StepStatus::candidate;
  const bool brings_finest =
    !has_finest && status != StepStatus::suspended && status != StepStatus::failed;
  for (std::size_t level = 0; level < channels.size(); ++level)
    if (level + 1 == channels.size() ? brings_finest : status == StepStatus::iterating)
      channels[level].receiver.expect(communicator.get(), previous, static_cast<int>(level),
                                      channels[level].size);
  return status;
}

std::vector<double> &Pipeline::send_buffer(const unsigned int level)
{
  const TimedScope timed(waited);
  return channels[level].sender.buffer();
}

void Pipeline::send(const unsigned int level)
{
  channels[level].sender.send(communicator.get(), next, static_cast<int>(level));
}

const std::vector<double> &Pipeline::receive(const unsigned int level)
{
  const TimedScope timed(waited);
  return channels[level].receiver.receive();
}

void Pipeline::flush()
{
  const TimedScope timed(waited);
  // The ranks form a ring, so each must call for its messages before it waits for calls.
  for (Channel &channel : channels)
    channel.receiver.receive();
  reporter.finish();
  for (Channel &channel : channels)
    channel.sender.finish();
}
} // namespace pintoc::internal
