#pragma once

#include <pintoc/internal/base/collective.h>
#include <pintoc/internal/base/messages.h>

#include <vector>

namespace pintoc::internal
{
/// What a step tells the next one after each iteration.
enum class StepStatus : unsigned int
{
  /// A value follows for each level, and another status after that.
  iterating,
  /// The finest value follows, and is final if the steps before are. The next status says so, and
  /// does not repeat it.
  candidate,
  /// No more iterates will come. The next status is `converged` or `failed`.
  suspended,
  /// The final value follows on the finest level.
  converged,
  /// This step or an earlier one cannot be solved.
  failed
};

/**
 * The messages between neighbours in the ring of time ranks, on one channel per level. Sends never
 * wait for their own message, only for the one before it on the same channel.
 */
class Pipeline
{
public:
  /// @p sizes are the local entries of a vector on each level. Waiting adds to @p waited.
  Pipeline(MPI_Comm time_ranks, bool backward, const std::vector<std::size_t> &sizes,
           double &waited);

  ~Pipeline() { discard_messages(communicator.get()); }
  Pipeline(const Pipeline &) = delete;
  Pipeline &operator=(const Pipeline &) = delete;

  void send_status(StepStatus status);
  /// Also starts to receive the values that the status announces.
  StepStatus receive_status();

  /// False if the value has gone ahead as a candidate.
  bool awaits(const unsigned int level) const
  {
    return level + 1 < channels.size() || !finest_is_sent;
  }

  /// The buffer to fill before send().
  std::vector<double> &send_buffer(unsigned int level);
  void send(unsigned int level);
  const std::vector<double> &receive(unsigned int level);

  /// Waits until all messages have arrived.
  void flush();

  /// How many steps of this solve are known to have ended. It travels with each status.
  unsigned int ended_steps = 0;

private:
  struct Channel
  {
    std::size_t size = 0;
    Sender sender;
    Receiver receiver;
  };

  int status_tag() const { return static_cast<int>(channels.size()); }

  OwnedCommunicator communicator;
  int previous, next;
  std::vector<Channel> channels;
  StepStatus outgoing_status = StepStatus::iterating, incoming_status = outgoing_status;
  bool finest_is_sent = false;
  /// It sends the status, and `ended_steps`.
  Sender reporter;
  double &waited;
};
} // namespace pintoc::internal
