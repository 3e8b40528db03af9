#include "spectral/mode_transfer.h"

#include <pintoc/internal/base/kernels.h>

#include <algorithm>
#include <numeric>

namespace pintoc::internal
{
ModeTransfer::ModeTransfer(const SpectralGrid &coarse, const SpectralGrid &fine)
  : communicator(fine.communicator), alone(communicator.n_space_ranks() == 1),
    n_components(fine.n_components), n_coarse(coarse.n_coefficients()),
    n_fine(fine.n_coefficients())
{
  const std::vector<unsigned int> in_coarse = coarse.shared_coefficients(coarse.shape, fine.shape);
  const std::vector<unsigned int> in_fine = fine.shared_coefficients(coarse.shape, fine.shape);
  if (alone)
    direct = find_runs(in_coarse, in_fine);
  else
  {
    coarse_side = plan_side(in_coarse, in_fine.size());
    fine_side = plan_side(in_fine, in_coarse.size());
  }
}

std::vector<ModeTransfer::Run> ModeTransfer::find_runs(const std::vector<unsigned int> &first,
                                                       const std::vector<unsigned int> &second)
{
  std::vector<Run> runs;
  for (std::size_t i = 0; i < first.size(); ++i)
    if (i > 0 && first[i] == first[i - 1] + 1 && second[i] == second[i - 1] + 1)
      ++runs.back().length;
    else
      runs.push_back({{first[i], second[i]}, 1});
  return runs;
}

ModeTransfer::Side ModeTransfer::plan_side(const std::vector<unsigned int> &own,
                                           const std::size_t n_other) const
{
  Side side;
  std::vector<unsigned int> packed(own.size());
  std::iota(packed.begin(), packed.end(), 0);
  side.runs = find_runs(own, packed);
  side.buffer.resize(own.size());

  // Both grids list the shared modes in one order, so each rank has an interval of that list.
  const auto own_counts =
    dealii::Utilities::MPI::all_gather(communicator.space(), static_cast<int>(own.size()));
  const auto other_counts =
    dealii::Utilities::MPI::all_gather(communicator.space(), static_cast<int>(n_other));
  const int n_own = own_counts[communicator.space_rank()];
  int begin =
    -std::accumulate(own_counts.begin(), own_counts.begin() + communicator.space_rank(), 0);
  for (const int count : other_counts)
  {
    side.offsets.push_back(std::clamp(begin, 0, n_own));
    begin += count;
    side.counts.push_back(std::clamp(begin, 0, n_own) - side.offsets.back());
  }
  return side;
}

void ModeTransfer::add_runs(const std::vector<Run> &runs, const unsigned int from_index,
                            const double *from, double *to)
{
  for (const Run &run : runs)
  {
    double *target = to + run.start[1 - from_index];
    kernels::axpby(target, 1, target, 1, from + run.start[from_index], run.length);
  }
}

void ModeTransfer::exchange_and_add(Side &from_side, const double *from, Side &to_side,
                                    double *to) const
{
  for (const Run &run : from_side.runs)
    std::copy_n(from + run.start[0], run.length, from_side.buffer.data() + run.start[1]);
  MPI_Alltoallv(from_side.buffer.data(), from_side.counts.data(), from_side.offsets.data(),
                MPI_DOUBLE, to_side.buffer.data(), to_side.counts.data(), to_side.offsets.data(),
                MPI_DOUBLE, communicator.space());
  add_runs(to_side.runs, 1, to_side.buffer.data(), to);
}

std::vector<std::pair<std::size_t, std::size_t>> ModeTransfer::fine_entries() const
{
  std::vector<std::pair<std::size_t, std::size_t>> ranges;
  for (std::size_t k = 0; k < n_components; ++k)
    for (const Run &run : alone ? direct : fine_side.runs)
    {
      const std::size_t first = k * n_fine + run.start[alone ? 1 : 0];
      ranges.emplace_back(first, first + run.length);
    }
  return ranges;
}

void ModeTransfer::truncate(const DistributedVector &fine, DistributedVector &coarse)
{
  std::fill(coarse.begin(), coarse.end(), 0.);
  for (std::size_t k = 0; k < n_components; ++k)
    if (alone)
      add_runs(direct, 1, fine.begin() + k * n_fine, coarse.begin() + k * n_coarse);
    else
      exchange_and_add(fine_side, fine.begin() + k * n_fine, coarse_side,
                       coarse.begin() + k * n_coarse);
}

void ModeTransfer::pad_and_add(const DistributedVector &coarse, DistributedVector &fine)
{
  for (std::size_t k = 0; k < n_components; ++k)
    if (alone)
      add_runs(direct, 0, coarse.begin() + k * n_coarse, fine.begin() + k * n_fine);
    else
      exchange_and_add(coarse_side, coarse.begin() + k * n_coarse, fine_side,
                       fine.begin() + k * n_fine);
}
} // namespace pintoc::internal
