#include <pintoc/base/communicator.h>

#include <pintoc/internal/base/collective.h>
#include <pintoc/internal/base/stopwatch.h>
#include <pintoc/internal/base/text.h>

#include <iostream>
#include <thread>

namespace pintoc
{
struct SpaceTimeCommunicator::Groups
{
  Groups(MPI_Comm parent, const unsigned int n_space_ranks)
    : n_space_ranks(n_space_ranks), n_time_ranks(internal::size_of(parent) / n_space_ranks),
      space_rank(internal::rank_in(parent) % n_space_ranks),
      time_rank(internal::rank_in(parent) / n_space_ranks), all(parent), time(parent, space_rank),
      space(parent, time_rank), failures(parent)
  {
  }

  unsigned int n_space_ranks, n_time_ranks, space_rank, time_rank;
  internal::OwnedCommunicator all, time, space, failures;
};

SpaceTimeCommunicator::SpaceTimeCommunicator(MPI_Comm parent, const unsigned int n_space_ranks)
{
  const unsigned int size = internal::size_of(parent);
  AssertThrow(n_space_ranks > 0 && size % n_space_ranks == 0,
              ExcInput(internal::text("SpaceTimeCommunicator::n_space_ranks: ", n_space_ranks,
                                      " does not divide the job's ", size, " rank(s).")));
  groups = std::make_shared<Groups>(parent, n_space_ranks);
}

void SpaceTimeCommunicator::abort_unless_all_throw(const std::exception_ptr &exception) const
{
  // pintoc's own errors nearly always reach all ranks, so the others get more time to arrive.
  double patience = 5;
  std::string message = "an exception of unknown type";
  try
  {
    std::rethrow_exception(exception);
  }
  catch (const std::exception &error)
  {
    patience = dynamic_cast<const Error *>(&error) != nullptr ? 20 : patience;
    message = error.what();
  }
  catch (...)
  {
  }

  MPI_Request arrival = MPI_REQUEST_NULL;
  MPI_Ibarrier(groups->failures.get(), &arrival);
  // A long turn counts little: a scheduler may have suspended the job.
  constexpr double turn_seconds = 1e-4;
  for (double waited = 0; waited < patience;)
  {
    const internal::Stopwatch turn;
    int all_arrived = 0;
    MPI_Test(&arrival, &all_arrived, MPI_STATUS_IGNORE);
    if (all_arrived != 0)
      return;
    std::this_thread::sleep_for(std::chrono::duration<double>(turn_seconds));
    waited += std::min(turn.seconds(), 0.1);
  }
  std::cerr << internal::text("pintoc: error: on rank ", internal::rank_in(all()), ": ", message,
                              "\n")
            << std::flush;
  MPI_Abort(all(), 3);
}

const MPI_Comm &SpaceTimeCommunicator::all() const
{
  return groups->all.get();
}
const MPI_Comm &SpaceTimeCommunicator::time() const
{
  return groups->time.get();
}
const MPI_Comm &SpaceTimeCommunicator::space() const
{
  return groups->space.get();
}
unsigned int SpaceTimeCommunicator::time_rank() const
{
  return groups->time_rank;
}
unsigned int SpaceTimeCommunicator::n_time_ranks() const
{
  return groups->n_time_ranks;
}
unsigned int SpaceTimeCommunicator::space_rank() const
{
  return groups->space_rank;
}
unsigned int SpaceTimeCommunicator::n_space_ranks() const
{
  return groups->n_space_ranks;
}
} // namespace pintoc
