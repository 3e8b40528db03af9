#include "io/sensor_columns.h"

#include <pintoc/base/exceptions.h>
#include <pintoc/internal/base/text.h>

#include "base/excerpt.h"
#include "io/csv_table.h"
#include "io/names.h"
#include "io/samples.h"

#include <algorithm>

namespace pintoc::internal
{
namespace
{
/// The columns of a header, each of which can be claimed once.
class ColumnPool
{
public:
  ColumnPool(const std::vector<std::string> &header, const SensorRequest &request)
    : header(header), request(request), open(header)
  {
  }

  ExcInput refusal(const std::string &cause) const
  {
    return ExcInput(text(request.path.string(), ": ", cause));
  }

  /// The column that fits the first of the @p names which any fits.
  std::optional<std::size_t> claim(const std::vector<std::string> &names)
  {
    for (const std::string &name : names)
    {
      std::vector<std::size_t> found = names_matching(open, name);
      // A sensor T is not the time t.
      if (found.size() > 1)
        found.erase(std::remove_if(found.begin(), found.end(),
                                   [&](const std::size_t k)
                                   { return axis_named(open[k], 0) == 0; }),
                    found.end());
      if (found.size() > 1)
        throw refusal(text("it has ", found.size(), " columns for '", excerpt(name, 40), "'."));
      if (!found.empty())
        return take(found[0]);
    }
    return std::nullopt;
  }

  std::optional<std::size_t> claim_sigmas_of(const std::string &name)
  {
    return claim(
      {"sigma_" + name, name + "_sigma", "sigma " + name, name + " sigma", "sigma(" + name + ")"});
  }

  /// That of t, and then those of so many coordinates.
  std::vector<std::size_t> claim_axes(const unsigned int dimension, const bool has_values)
  {
    std::vector<std::string> names = open;
    if (has_values)
      names.emplace_back("value");
    // R calls a column without a name X.
    if (names[0] == "X" && std::count(names.begin(), names.end(), "x") > 0)
      names[take(0)].clear();
    const std::vector<int> roles = axes_named(names, {request.path, dimension, "", "value", 0});
    std::vector<std::size_t> axes;
    for (int axis = 0; axis <= static_cast<int>(dimension); ++axis)
    {
      const auto count = std::count(roles.begin(), roles.end(), axis);
      if (count > 1)
        throw refusal(text("it has two columns for ", "txyz"[axis], "."));
      if (count == 0)
        throw refusal(text("it has no column ", "txyz"[axis], ", but ", listed(header), ". ",
                           axis == 0 ? timestamp_advice
                                     : "If each sensor has a column, or the rows name theirs, give "
                                       "the places in SensorRequest::listed."));
      axes.push_back(take(std::find(roles.begin(), roles.end(), axis) - roles.begin()));
    }
    return axes;
  }

  /// Those that are left, and might hold measurements.
  std::vector<std::size_t> rest() const
  {
    std::vector<std::size_t> columns;
    for (std::size_t k = 0; k < open.size(); ++k)
      if (!names_an_index(open[k]) && !names_a_timestamp(open[k]) && !may_name_an_index(open[k]))
        columns.push_back(k);
    return columns;
  }

  std::size_t take(const std::size_t column)
  {
    open[column].clear();
    return column;
  }

  const std::vector<std::string> &header;
  const SensorRequest &request;

private:
  /// A name is cleared once its column is claimed.
  std::vector<std::string> open;
};

/// Empty if no listed sensor has a column.
std::vector<SensorColumns::Series> columns_of_sensors(ColumnPool &pool)
{
  const std::vector<SensorRequest::Listed> &sensors = pool.request.listed;
  std::vector<SensorColumns::Series> series;
  std::optional<unsigned int> missing;
  for (unsigned int k = 0; k < sensors.size(); ++k)
    if (const std::optional<std::size_t> column = pool.claim({sensors[k].name}))
      series.push_back({*column, std::nullopt, k, sensors[k].component});
    else
      missing = missing.value_or(k);
  if (!series.empty() && missing)
    throw pool.refusal(text("it has no column for the sensor '",
                            excerpt(sensors[*missing].name, 40), "', but ", listed(pool.header),
                            "."));
  for (SensorColumns::Series &one : series)
    one.sigmas = pool.claim_sigmas_of(sensors[*one.listed].name);
  return series;
}

/// Those named after a system's components, or else the one that is called value.
std::vector<SensorColumns::Series> columns_of_values(ColumnPool &pool)
{
  const std::vector<std::string> &components = pool.request.components;
  std::vector<SensorColumns::Series> series;
  for (unsigned int k = 0; k < components.size(); ++k)
    if (const auto column = pool.claim({components[k], "state_" + components[k]}))
      series.push_back({*column, pool.claim_sigmas_of(components[k]), std::nullopt, k});
  if (!series.empty())
    return series;
  if (const auto column = pool.claim({"value", "values", "measured", "reading", "state"}))
    series.push_back({*column, std::nullopt, std::nullopt, std::nullopt});
  return series;
}
} // namespace

SensorColumns::SensorColumns(const std::vector<std::string> &header, const SensorRequest &request)
{
  ColumnPool pool(header, request);
  series = columns_of_sensors(pool);
  if (series.empty())
  {
    sensor = pool.claim({"sensor", "name", "sensor name", "sensor_name", "sensor id", "sensor_id",
                         "channel", "probe", "label"});
    if (!request.listed.empty() && !sensor)
      throw pool.refusal(
        text("it has neither a column for the sensor '", excerpt(request.listed[0].name, 40),
             "' nor one called sensor that names them, but ", listed(header), "."));
    if (!request.components.empty())
      component = pool.claim({"component"});
    series = columns_of_values(pool);
  }
  const std::optional<std::size_t> common_sigmas =
    pool.claim({"sigma", "\u03c3", "std", "stdev", "stddev", "uncertainty"});
  axes = pool.claim_axes(request.listed.empty() ? request.dimension : 0, !series.empty());
  if (series.empty())
  {
    if (pool.rest().size() != 1)
      throw pool.refusal(text("it has no column called value, but ", listed(header), "."));
    series.push_back({pool.take(pool.rest()[0]), std::nullopt, std::nullopt, std::nullopt});
  }
  for (Series &one : series)
    one.sigmas = one.sigmas ? one.sigmas : common_sigmas;
  for (const std::size_t column : pool.rest())
    unread.push_back(header[column]);
}
} // namespace pintoc::internal
