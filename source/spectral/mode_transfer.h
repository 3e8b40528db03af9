#pragma once

#include "spectral/grid.h"

namespace pintoc::internal
{
/**
 * Truncation and zero padding between two grids. With orthonormal coefficients, the one is the
 * other's transpose, and solutions and residuals are restricted alike.
 */
class ModeTransfer
{
public:
  ModeTransfer(const SpectralGrid &coarse, const SpectralGrid &fine);

  void truncate(const DistributedVector &fine, DistributedVector &coarse);
  void pad_and_add(const DistributedVector &coarse, DistributedVector &fine);

  /// The ranges of a fine vector that truncate() reads.
  std::vector<std::pair<std::size_t, std::size_t>> fine_entries() const;

private:
  /// Entries that are consecutive in two arrays.
  struct Run
  {
    std::array<unsigned int, 2> start;
    unsigned int length;
  };

  /// One grid's end of the exchange between space ranks, whose slabs differ from level to level.
  struct Side
  {
    /// From the vector (0) to the buffer (1).
    std::vector<Run> runs;
    std::vector<double> buffer;
    std::vector<int> counts, offsets;
  };

  static std::vector<Run> find_runs(const std::vector<unsigned int> &first,
                                    const std::vector<unsigned int> &second);
  static void add_runs(const std::vector<Run> &runs, unsigned int from_index, const double *from,
                       double *to);
  Side plan_side(const std::vector<unsigned int> &own, std::size_t n_other) const;
  void exchange_and_add(Side &from_side, const double *from, Side &to_side, double *to) const;

  SpaceTimeCommunicator communicator;
  bool alone;

  /// The number of components, and the coefficients of each on the two grids.
  std::size_t n_components = 1, n_coarse = 0, n_fine = 0;
  /// On a single rank: from the coarse vector (0) to the fine one (1).
  std::vector<Run> direct;
  Side coarse_side, fine_side;
};
} // namespace pintoc::internal
