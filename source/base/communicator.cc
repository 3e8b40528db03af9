#include <pintoc/base/communicator.h>

#include "base/collective.h"
#include "base/text.h"

namespace pintoc
{
struct SpaceTimeCommunicator::Groups
{
  Groups(MPI_Comm parent, const unsigned int n_space_ranks)
    : n_space_ranks(n_space_ranks), n_time_ranks(internal::size_of(parent) / n_space_ranks),
      space_rank(internal::rank_in(parent) % n_space_ranks),
      time_rank(internal::rank_in(parent) / n_space_ranks), all(parent), time(parent, space_rank),
      space(parent, time_rank)
  {
  }

  unsigned int n_space_ranks, n_time_ranks, space_rank, time_rank;
  internal::OwnedCommunicator all, time, space;
};

SpaceTimeCommunicator::SpaceTimeCommunicator(MPI_Comm parent, const unsigned int n_space_ranks)
{
  const unsigned int size = internal::size_of(parent);
  AssertThrow(n_space_ranks > 0 && size % n_space_ranks == 0,
              ExcInput(internal::text("Parallel/Space ranks: ", n_space_ranks,
                                      " does not divide the job's ", size, " rank(s).")));
  groups = std::make_shared<Groups>(parent, n_space_ranks);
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
