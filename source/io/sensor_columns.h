#pragma once

#include "io/sensor_file.h"

namespace pintoc::internal
{
/// What each column of a table of readings means.
struct SensorColumns
{
  /// Throws ExcInput.
  SensorColumns(const std::vector<std::string> &header, const SensorRequest &request);

  /// A column of measured values.
  struct Series
  {
    std::size_t values;
    std::optional<std::size_t> sigmas;

    /// Its listed sensor and its component, unless each row says that.
    std::optional<unsigned int> listed, component;
  };

  /// That of t, and then those of the coordinates unless the sensors are listed.
  std::vector<std::size_t> axes;
  std::vector<Series> series;

  /// Those that name each row's sensor, and its component.
  std::optional<std::size_t> sensor, component;

  /// The names of the columns that are not read, and do not just number or stamp the rows.
  std::vector<std::string> unread;
};
} // namespace pintoc::internal
