#pragma once

#include <pintoc/base/scalar_field.h>

#include <mpi.h>

#include <cstdint>
#include <filesystem>
#include <vector>

namespace pintoc::internal
{
/// A function of time and space as a file gives it: at some times, on a grid or at scattered
/// points.
struct Samples
{
  /// 1 GiB.
  static constexpr std::size_t max_values = 1 << 27;

  /// Time, x, y and z, each rising. Along an axis of one entry the function is constant.
  std::array<std::vector<double>, 4> axes = {{{0}, {0}, {0}, {0}}};
  /// If there are any, these replace the axes in space.
  std::vector<Position> points;
  /// By time, and then by point, with x running fastest.
  std::vector<double> values;
  /// What the file says of each axis. They serve messages only.
  std::array<std::string, 4> units;
  /// Where the reader had to choose between two meanings, as sentences that start in lower case.
  std::vector<std::string> doubts;

  /// Of the numbers alone.
  std::uint64_t hash() const;
  /// Collective: hands the first rank's samples to all.
  void share(MPI_Comm communicator);
};

/// What to take from a file.
struct SampleRequest
{
  std::filesystem::path path;
  unsigned int dimension = 1;
  /// The column or array that the user named. Otherwise `usual_name`, "value" or the only one.
  std::string variable, usual_name;
  /// If not 0, this many functions of time, which Samples holds at x = 0, 1, ...
  unsigned int n_amplitudes = 0;

  /// The indices of those @p names that stand for the variable by their name.
  std::vector<std::size_t> matches(const std::vector<std::string> &names) const;

  /// The index of the variable among a file's @p names, which are not coordinates. Throws ExcInput.
  std::size_t choose(const std::vector<std::string> &names) const;
};

/// The distinct values, rising. Those that differ by rounding alone are one.
std::vector<double> distinct_coordinates(std::vector<double> coordinates);

/// The place of a coordinate among those.
std::size_t coordinate_index(const std::vector<double> &axis, double coordinate);

/// @name On this rank alone. They throw ExcInput with the file's name.
/// @{
Samples read_csv_samples(const SampleRequest &request);
Samples read_hdf5_samples(const SampleRequest &request);
/// @}

/// Collective: the first rank reads, in the format that the file has. Throws ExcInput on all.
Samples read_samples(const SampleRequest &request, MPI_Comm communicator);
} // namespace pintoc::internal
