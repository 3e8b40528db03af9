#pragma once

#include <pintoc/base/exceptions.h>

#include <mpi.h>

#include <algorithm>
#include <cstdint>
#include <string>
#include <vector>

namespace pintoc::internal
{
/// Owns a communicator made by splitting another one. Its messages never meet the parent's.
class OwnedCommunicator
{
public:
  explicit OwnedCommunicator(MPI_Comm parent, unsigned int color = 0);
  ~OwnedCommunicator();
  OwnedCommunicator(const OwnedCommunicator &) = delete;
  OwnedCommunicator &operator=(const OwnedCommunicator &) = delete;

  const MPI_Comm &get() const { return handle; }

private:
  MPI_Comm handle = MPI_COMM_NULL;
};

unsigned int rank_in(MPI_Comm communicator);
unsigned int size_of(MPI_Comm communicator);
double sum_over(MPI_Comm communicator, double value);
double max_over(MPI_Comm communicator, double value);
bool on_any_rank(MPI_Comm communicator, bool flag);
void broadcast(MPI_Comm communicator, unsigned int root, std::string &text);

template <typename Item>
void broadcast(MPI_Comm communicator, const unsigned int root, std::vector<Item> &items)
{
  std::uint64_t count = items.size();
  MPI_Bcast(&count, 1, MPI_UINT64_T, static_cast<int>(root), communicator);
  items.resize(count);
  // MPI counts with int.
  constexpr std::uint64_t piece = (1 << 30) / sizeof(Item);
  for (std::uint64_t sent = 0; sent < count; sent += piece)
    MPI_Bcast(items.data() + sent, static_cast<int>(std::min(piece, count - sent) * sizeof(Item)),
              MPI_BYTE, static_cast<int>(root), communicator);
}

/// The non-empty message of lowest @p priority, then of lowest rank. Empty if all are.
std::string first_message(MPI_Comm communicator, std::string message, unsigned int priority = 0);

/// Runs @p work, which must not use this communicator. If it throws an Exception, all ranks do.
template <typename Exception, typename Work>
void fail_together(MPI_Comm communicator, const Work &work)
{
  std::string message;
  try
  {
    work();
  }
  catch (const Exception &error)
  {
    message = error.what();
  }
  message = first_message(communicator, message);
  AssertThrow(message.empty(), Exception(message));
}

/// Runs @p work on the first rank. If it throws an Exception there, all ranks do.
template <typename Exception, typename Work>
void on_root(MPI_Comm communicator, const Work &work)
{
  fail_together<Exception>(communicator,
                           [&]
                           {
                             if (rank_in(communicator) == 0)
                               work();
                           });
}
} // namespace pintoc::internal
