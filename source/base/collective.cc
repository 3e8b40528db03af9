#include <pintoc/internal/base/collective.h>

#include <array>
#include <limits>

namespace pintoc::internal
{
OwnedCommunicator::OwnedCommunicator(MPI_Comm parent, const unsigned int color)
{
  MPI_Comm_split(parent, static_cast<int>(color), 0, &handle);
}

OwnedCommunicator::~OwnedCommunicator()
{
  int finalized = 0;
  MPI_Finalized(&finalized);
  if (finalized == 0)
    MPI_Comm_free(&handle);
}

unsigned int rank_in(MPI_Comm communicator)
{
  int rank = 0;
  MPI_Comm_rank(communicator, &rank);
  return rank;
}

unsigned int size_of(MPI_Comm communicator)
{
  int size = 0;
  MPI_Comm_size(communicator, &size);
  return size;
}

double sum_over(MPI_Comm communicator, double value)
{
  MPI_Allreduce(MPI_IN_PLACE, &value, 1, MPI_DOUBLE, MPI_SUM, communicator);
  return value;
}

double max_over(MPI_Comm communicator, double value)
{
  MPI_Allreduce(MPI_IN_PLACE, &value, 1, MPI_DOUBLE, MPI_MAX, communicator);
  return value;
}

bool on_any_rank(MPI_Comm communicator, const bool flag)
{
  return max_over(communicator, flag ? 1 : 0) > 0;
}

void broadcast(MPI_Comm communicator, const unsigned int root, std::string &text)
{
  auto length = static_cast<int>(text.size());
  MPI_Bcast(&length, 1, MPI_INT, static_cast<int>(root), communicator);
  text.resize(length);
  MPI_Bcast(text.data(), length, MPI_CHAR, static_cast<int>(root), communicator);
}

std::string first_message(MPI_Comm communicator, std::string message, const unsigned int priority)
{
  constexpr int silent = std::numeric_limits<int>::max();
  std::array<int, 2> first = {message.empty() ? silent : static_cast<int>(priority),
                              static_cast<int>(rank_in(communicator))};
  MPI_Allreduce(MPI_IN_PLACE, first.data(), 1, MPI_2INT, MPI_MINLOC, communicator);
  if (first[0] != silent)
    broadcast(communicator, first[1], message);
  return message;
}
} // namespace pintoc::internal
