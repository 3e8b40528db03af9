#include <pintoc/internal/time/pipeline.h>

#include <pintoc/internal/base/stopwatch.h>

#include <algorithm>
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

Pipeline::~Pipeline()
{
  const auto withdraw = [](MPI_Request &request)
  {
    if (request == MPI_REQUEST_NULL)
      return;
    MPI_Cancel(&request);
    MPI_Request_free(&request);
  };
  int finalized = 0;
  MPI_Finalized(&finalized);
  if (finalized != 0)
    return;
  withdraw(status_request);
  for (Channel &channel : channels)
  {
    withdraw(channel.sending);
    withdraw(channel.receiving);
  }
}

void Pipeline::send_status(const StepStatus status)
{
  wait(status_request);
  finest_is_sent = std::exchange(outgoing_status, status) == StepStatus::candidate;
  outgoing_report = {static_cast<unsigned int>(status), ended_steps};
  MPI_Isend(outgoing_report.data(), 2, MPI_UNSIGNED, next, status_tag(), communicator.get(),
            &status_request);
}

StepStatus Pipeline::receive_status()
{
  // A step that gave up in the middle of an iteration has left values unread.
  for (Channel &channel : channels)
    wait(channel.receiving);
  std::array<unsigned int, 2> report{};
  {
    const TimedScope timed(waited);
    MPI_Recv(report.data(), 2, MPI_UNSIGNED, previous, status_tag(), communicator.get(),
             MPI_STATUS_IGNORE);
  }
  const auto status = static_cast<StepStatus>(report[0]);
  ended_steps = std::max(ended_steps, report[1]);
  const bool has_finest = std::exchange(incoming_status, status) == StepStatus::candidate;
  const bool brings_finest =
    !has_finest && status != StepStatus::suspended && status != StepStatus::failed;
  for (std::size_t level = 0; level < channels.size(); ++level)
    if (level + 1 == channels.size() ? brings_finest : status == StepStatus::iterating)
    {
      Channel &channel = channels[level];
      channel.incoming.resize(channel.size);
      MPI_Irecv(channel.incoming.data(), static_cast<int>(channel.size), MPI_DOUBLE, previous,
                static_cast<int>(level), communicator.get(), &channel.receiving);
    }
  return status;
}

std::vector<double> &Pipeline::send_buffer(const unsigned int level)
{
  wait(channels[level].sending);
  return channels[level].outgoing;
}

void Pipeline::send(const unsigned int level)
{
  Channel &channel = channels[level];
  MPI_Isend(channel.outgoing.data(), static_cast<int>(channel.size), MPI_DOUBLE, next,
            static_cast<int>(level), communicator.get(), &channel.sending);
}

const std::vector<double> &Pipeline::receive(const unsigned int level)
{
  wait(channels[level].receiving);
  return channels[level].incoming;
}

void Pipeline::flush()
{
  wait(status_request);
  for (Channel &channel : channels)
  {
    wait(channel.sending);
    wait(channel.receiving);
  }
}

void Pipeline::wait(MPI_Request &request)
{
  if (request == MPI_REQUEST_NULL)
    return;
  const TimedScope timed(waited);
  MPI_Wait(&request, MPI_STATUS_IGNORE);
}
} // namespace pintoc::internal
