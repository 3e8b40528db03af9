#pragma once

#include <mpi.h>

#include <deque>
#include <vector>

/**
 * Messages that arrive although their sender goes on computing. MPI need not move a large message
 * unless its sender calls MPI. So the receiver *calls for* it with an empty message when it begins
 * to wait. The sender looks for that call between two pieces of work, and then completes its send.
 */
namespace pintoc::internal
{
/// Completes the sends that have been called for. It costs next to nothing if none is open.
void advance_messages();

/// Sends one array at a time.
class Sender
{
public:
  Sender() = default;
  /// A send that an exception has left open keeps its buffer, since it cannot be taken back.
  ~Sender();
  Sender(const Sender &) = delete;
  Sender &operator=(const Sender &) = delete;

  /// Waits until the last message has left, and returns the array to fill.
  std::vector<double> &buffer();
  /// @p tag is below 1000.
  void send(MPI_Comm communicator, int rank, int tag);

  /// Waits until all messages have left and been called for.
  void finish();

private:
  friend void advance_messages();

  /// Returns whether the latest message has left.
  bool advance();

  std::vector<double> values;
  MPI_Request request = MPI_REQUEST_NULL;
  std::deque<MPI_Request> calls;
};

/// The other end of a Sender.
class Receiver
{
public:
  Receiver() = default;
  ~Receiver();
  Receiver(const Receiver &) = delete;
  Receiver &operator=(const Receiver &) = delete;

  /// Starts to receive @p size numbers.
  void expect(MPI_Comm communicator, int rank, int tag, std::size_t size);

  /// Waits for them, unless that has been done.
  const std::vector<double> &receive();

private:
  std::vector<double> values;
  MPI_Request request = MPI_REQUEST_NULL;
  MPI_Comm communicator = MPI_COMM_NULL;
  int rank = 0, tag = 0;
};

/// Takes in the messages that have arrived and that an exception has left unread.
void discard_messages(MPI_Comm communicator);
} // namespace pintoc::internal
