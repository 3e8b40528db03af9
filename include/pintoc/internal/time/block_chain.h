#pragma once

#include <pintoc/base/time_grid.h>
#include <pintoc/internal/base/collective.h>

#include <vector>

namespace pintoc::internal
{
/// How a block stands after a pass. The sizes are Euclidean norms.
struct BlockReport
{
  /// The end value of the block before, less the value that this one started from.
  double jump = 0;
  /// Of that start, and of its change since earlier solves.
  double size = 0, change = 0;
  /// 1 if a step could not be solved, and otherwise 0.
  double failed = 0;
};

/// The time ranks that own a block of consecutive steps, in the order of a solve.
class BlockChain
{
public:
  /// Collective. Waiting adds to @p waited.
  BlockChain(const TimeGrid &grid, bool backward, double &waited);

  /// The buffer must stay as it is until finish_send().
  void begin_send(const std::vector<double> &buffer);
  void finish_send();
  /// @p buffer must have the size of the message.
  void receive(std::vector<double> &buffer);

  /// Collective: the report of each block.
  std::vector<BlockReport> gather(const BlockReport &own);

  bool has_block() const { return position < n_blocks; }
  bool has_next() const { return position + 1 < n_blocks; }

  const unsigned int n_blocks;
  /// That of this rank's block, or `n_blocks` if it has none.
  const unsigned int position;
  /// This rank's steps in the order of the solve.
  std::vector<unsigned int> steps;

private:
  OwnedCommunicator communicator;
  int previous, next;
  MPI_Request sending = MPI_REQUEST_NULL;
  double &waited;
};

/**
 * Whether the blocks fit together: each jump is below @p tolerance times the largest start so far,
 * or all together are below @p share times the changes.
 */
bool are_joined(const std::vector<BlockReport> &reports, double tolerance, double share);
} // namespace pintoc::internal
