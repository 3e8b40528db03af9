#include <pintoc/internal/time/block_chain.h>

#include <pintoc/internal/base/stopwatch.h>

#include <cmath>

namespace pintoc::internal
{
BlockChain::BlockChain(const TimeGrid &grid, const bool backward, double &waited)
  : n_blocks(grid.owner(grid.n_steps() - 1) + 1),
    position(grid.local_steps().empty() ? n_blocks
             : backward                 ? n_blocks - 1 - grid.communicator().time_rank()
                                        : grid.communicator().time_rank()),
    steps(grid.local_steps()), communicator(grid.communicator().time()),
    previous(static_cast<int>(grid.communicator().time_rank()) + (backward ? 1 : -1)),
    next(previous + (backward ? -2 : 2)), waited(waited)
{
  if (backward)
    std::reverse(steps.begin(), steps.end());
}

void BlockChain::begin_send(const std::vector<double> &buffer)
{
  MPI_Isend(buffer.data(), static_cast<int>(buffer.size()), MPI_DOUBLE, next, 0, communicator.get(),
            &sending);
}

void BlockChain::finish_send()
{
  if (sending == MPI_REQUEST_NULL)
    return;
  const TimedScope timed(waited);
  MPI_Wait(&sending, MPI_STATUS_IGNORE);
}

void BlockChain::receive(std::vector<double> &buffer)
{
  const TimedScope timed(waited);
  MPI_Recv(buffer.data(), static_cast<int>(buffer.size()), MPI_DOUBLE, previous, 0,
           communicator.get(), MPI_STATUS_IGNORE);
}

std::vector<BlockReport> BlockChain::gather(const BlockReport &own)
{
  const TimedScope timed(waited);
  std::vector<BlockReport> reports(n_blocks);
  if (has_block())
    reports[position] = own;
  constexpr unsigned int numbers_in_each = 4;
  static_assert(sizeof(BlockReport) == numbers_in_each * sizeof(double));
  MPI_Allreduce(MPI_IN_PLACE, reports.data(), static_cast<int>(numbers_in_each * n_blocks),
                MPI_DOUBLE, MPI_SUM, communicator.get());
  return reports;
}

bool are_joined(const std::vector<BlockReport> &reports, const double tolerance, const double share)
{
  // An error matters beside what came before it. What comes later may have grown out of it.
  double largest = 0, jumps = 0, changes = 0;
  bool each_is_small = true;
  for (const BlockReport &report : reports)
  {
    if (report.failed != 0)
      return false;
    largest = std::max(largest, report.size);
    each_is_small = each_is_small && report.jump <= tolerance * largest;
    jumps = std::hypot(jumps, report.jump);
    changes = std::hypot(changes, report.change);
  }
  return std::isfinite(jumps) && (each_is_small || jumps <= share * changes);
}
} // namespace pintoc::internal
