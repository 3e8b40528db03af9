#pragma once

#include <pintoc/base/scalar_field.h>
#include <pintoc/control/sensors.h>

#include <mpi.h>

#include <filesystem>
#include <optional>

namespace pintoc::internal
{
/// What is known of a table of readings before it is read.
struct SensorRequest
{
  struct Listed
  {
    std::string name;
    Position position;
    std::optional<unsigned int> component;
  };

  std::filesystem::path path;
  unsigned int dimension;
  double end_time;

  /// Empty if the table has the coordinates.
  std::vector<Listed> listed;

  /// Those of a system, and the one that is read unless the list or the table says otherwise.
  std::vector<std::string> components;
  std::optional<unsigned int> usual_component;

  /// None, one for all, or one for each that is listed.
  std::vector<double> sigmas;
};

/// The contents of such a table.
struct SensorFile
{
  /// One without a name in the file or in the list is called by its number.
  std::string name_of(unsigned int sensor) const;

  std::uint64_t hash() const;

  /// Collective: gives all ranks what the first one has read.
  void share(MPI_Comm communicator);

  /// For each sensor: where it is, its place among the `names`, and its first line in the file.
  std::vector<Site> sites;
  std::vector<unsigned int> name_indices, lines;
  std::vector<std::string> names;

  /// In the order of the file.
  std::vector<Reading> readings;
  bool has_sigmas = false;

  /// The cells that hold no reading.
  std::uint64_t n_gaps = 0;
  std::vector<std::string> doubts;
};

/// Reads a row for each reading, or a column for each sensor. Throws ExcInput on this rank.
SensorFile read_sensor_file(const SensorRequest &request);
} // namespace pintoc::internal
