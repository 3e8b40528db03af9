#include <pintoc/internal/base/messages.h>

#include <algorithm>

namespace pintoc::internal
{
namespace
{
constexpr int first_tag_of_calls = 1000;

/// The usual MPIs send a smaller message at once. The least of their limits is 4 kB with a header.
bool needs_a_call(const std::vector<double> &values)
{
  return values.size() * sizeof(double) > 3000;
}

thread_local std::vector<Sender *> open_senders;

void withdraw(const Sender *sender)
{
  open_senders.erase(std::remove(open_senders.begin(), open_senders.end(), sender),
                     open_senders.end());
}

bool mpi_has_ended()
{
  int finalized = 0;
  MPI_Finalized(&finalized);
  return finalized != 0;
}

void cancel_receive(MPI_Request &request)
{
  if (request == MPI_REQUEST_NULL || mpi_has_ended())
    return;
  MPI_Cancel(&request);
  MPI_Wait(&request, MPI_STATUS_IGNORE);
}

bool has_completed(MPI_Request &request)
{
  int done = 0;
  MPI_Test(&request, &done, MPI_STATUS_IGNORE);
  return done != 0;
}
} // namespace

void advance_messages()
{
  open_senders.erase(std::remove_if(open_senders.begin(), open_senders.end(),
                                    [](Sender *sender) { return sender->advance(); }),
                     open_senders.end());
}

Sender::~Sender()
{
  withdraw(this);
  for (MPI_Request &call : calls)
    cancel_receive(call);
  if (request == MPI_REQUEST_NULL || mpi_has_ended() || has_completed(request))
    return;
  MPI_Request_free(&request);
  static std::vector<std::vector<double>> abandoned;
  abandoned.push_back(std::move(values));
}

std::vector<double> &Sender::buffer()
{
  if (request != MPI_REQUEST_NULL)
    MPI_Wait(&request, MPI_STATUS_IGNORE);
  withdraw(this);
  return values;
}

void Sender::send(MPI_Comm communicator, const int rank, const int tag)
{
  MPI_Isend(values.data(), static_cast<int>(values.size()), MPI_DOUBLE, rank, tag, communicator,
            &request);
  if (!needs_a_call(values))
    return;
  MPI_Irecv(nullptr, 0, MPI_BYTE, rank, first_tag_of_calls + tag, communicator,
            &calls.emplace_back());
  if (!advance())
    open_senders.push_back(this);
}

bool Sender::advance()
{
  while (!calls.empty() && has_completed(calls.front()))
    calls.pop_front();
  if (!calls.empty())
    return has_completed(request);
  MPI_Wait(&request, MPI_STATUS_IGNORE);
  return true;
}

void Sender::finish()
{
  buffer();
  for (; !calls.empty(); calls.pop_front())
    MPI_Wait(&calls.front(), MPI_STATUS_IGNORE);
}

Receiver::~Receiver()
{
  cancel_receive(request);
}

void Receiver::expect(MPI_Comm given_communicator, const int given_rank, const int given_tag,
                      const std::size_t size)
{
  communicator = given_communicator;
  rank = given_rank;
  tag = given_tag;
  values.resize(size);
  MPI_Irecv(values.data(), static_cast<int>(size), MPI_DOUBLE, rank, tag, communicator, &request);
}

const std::vector<double> &Receiver::receive()
{
  if (request == MPI_REQUEST_NULL)
    return values;
  if (needs_a_call(values))
    MPI_Send(nullptr, 0, MPI_BYTE, rank, first_tag_of_calls + tag, communicator);
  MPI_Wait(&request, MPI_STATUS_IGNORE);
  return values;
}

void discard_messages(MPI_Comm communicator)
{
  while (!mpi_has_ended())
  {
    int has_arrived = 0, size = 0;
    MPI_Status status;
    MPI_Iprobe(MPI_ANY_SOURCE, MPI_ANY_TAG, communicator, &has_arrived, &status);
    if (has_arrived == 0)
      return;
    MPI_Get_count(&status, MPI_DOUBLE, &size);
    std::vector<double> unread(size);
    MPI_Recv(unread.data(), size, MPI_DOUBLE, status.MPI_SOURCE, status.MPI_TAG, communicator,
             MPI_STATUS_IGNORE);
  }
}
} // namespace pintoc::internal
