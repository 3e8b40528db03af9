#include "io/sensor_file.h"

#include <pintoc/internal/base/collective.h>
#include <pintoc/internal/base/text.h>

#include "base/excerpt.h"
#include "base/hash.h"
#include "io/csv_table.h"
#include "io/names.h"
#include "io/outlier.h"
#include "io/sensor_columns.h"

#include <map>

namespace pintoc::internal
{
namespace
{
constexpr unsigned int nameless = ~0U;

/// Turns the rows of a table into readings.
class ReadingCollector
{
public:
  explicit ReadingCollector(const SensorRequest &request)
    : request(request), table(request.path, request.dimension), columns(table.header, request),
      numbered(columns.axes)
  {
    for (const SensorColumns::Series &series : columns.series)
    {
      numbered.push_back(series.values);
      if (series.sigmas)
        numbered.push_back(*series.sigmas);
    }
    check_sigmas();
    for (const std::optional<std::size_t> &column : {columns.sensor, columns.component})
      if (column)
        worded.push_back(*column);
    rows = table.read(numbered, columns.axes.size(), {true, worded});
    result.doubts = rows.doubts;
    if (!columns.unread.empty())
      result.doubts.push_back("these columns are not read: " + listed(columns.unread) + ".");
    for (const SensorRequest::Listed &sensor : request.listed)
    {
      listed_indices.emplace(sensor.name, result.names.size());
      result.names.push_back(sensor.name);
    }
    if (request.listed.empty())
      result.names = rows.texts;
  }

  SensorFile collect()
  {
    for (const double mark : loggers_gap_marks)
      clear_gap_mark(mark);
    for (row = 0; row < rows.lines.size(); ++row)
      for_each_series([&](const SensorColumns::Series &series, const std::size_t place)
                      { add_reading(series, place); });
    if (result.readings.empty())
      throw ExcInput(request.path.string() + ": it has gaps, but no reading.");
    if (n_outside > 0)
      throw table.refusal(first_outside.first,
                          text("the reading at t = ", first_outside.second,
                               " lies outside the interval from 0 to ", request.end_time,
                               n_outside > 1 ? text(", and so do ", n_outside - 1, " more") : "",
                               ". Change TimeGrid::end_time, or take them out of the file."));
    number_sensors();
    doubt_what_is_missing();
    return std::move(result);
  }

private:
  /// By name, component and position from z to x. So neighbours along x get consecutive numbers.
  using Key = std::tuple<unsigned int, unsigned int, double, double, double>;

  void check_sigmas()
  {
    const auto has_column = [](const SensorColumns::Series &one) { return one.sigmas.has_value(); };
    const auto &all = columns.series;
    const auto lacking = std::find_if_not(all.begin(), all.end(), has_column);
    if (lacking == all.end() && !request.sigmas.empty())
      throw ExcInput(request.path.string() +
                     ": it has its own sigmas, so SensorRequest::sigmas has no effect.");
    if (lacking != all.end() && request.sigmas.empty() &&
        std::any_of(all.begin(), all.end(), has_column))
      throw ExcInput(text(request.path.string(), ": it has sigmas for some columns, but not for '",
                          excerpt(table.header[lacking->values], 40),
                          "'. Add them, or set SensorRequest::sigmas."));
    result.has_sigmas = lacking == all.end() || !request.sigmas.empty();
  }

  /// Calls visit(series, place), with the place of its values among the numbers of a row.
  template <typename Visitor>
  void for_each_series(const Visitor &visit) const
  {
    std::size_t place = columns.axes.size();
    for (const SensorColumns::Series &series : columns.series)
      visit(series, std::exchange(place, place + (series.sigmas ? 2 : 1)));
  }

  double &number(const std::size_t place) { return rows.numbers[row * numbered.size() + place]; }

  unsigned int text_index(const std::size_t column) const
  {
    return rows.text_indices[row * worded.size() + (column == worded[0] ? 0 : 1)];
  }

  ExcInput refusal(const std::string &cause) const { return table.refusal(rows.lines[row], cause); }

  void clear_gap_mark(const double mark)
  {
    if (std::find(rows.numbers.begin(), rows.numbers.end(), mark) == rows.numbers.end())
      return;
    std::vector<double> values;
    const auto for_each_value = [&](const std::function<void(double &)> &visit)
    {
      for (row = 0; row < rows.lines.size(); ++row)
        for_each_series([&](const auto &, const std::size_t place) { visit(number(place)); });
    };
    for_each_value(
      [&](const double value)
      {
        if (!std::isnan(value) &&
            std::count(loggers_gap_marks.begin(), loggers_gap_marks.end(), value) == 0)
          values.push_back(value);
      });
    if (!stands_apart(mark, values))
      return;
    std::vector<unsigned int> lines;
    for_each_value(
      [&](double &value)
      {
        if (value != mark)
          return;
        lines.push_back(rows.lines[row]);
        value = std::numeric_limits<double>::quiet_NaN();
      });
    if (!lines.empty())
      result.doubts.push_back(text(lines.size(), " value(s) from line ", lines[0], " on are ", mark,
                                   ", with which loggers mark a gap. They are left out."));
  }

  unsigned int listed_in_row() const
  {
    const std::string &name = rows.texts[text_index(*columns.sensor)];
    const auto found = listed_indices.find(name);
    if (found == listed_indices.end())
      throw refusal(
        text("the sensor '", excerpt(name, 40), "' is not among the SensorRequest::listed."));
    return found->second;
  }

  unsigned int component_in_row(const std::optional<unsigned int> stated) const
  {
    const std::vector<std::string> &all = request.components;
    if (stated || all.size() < 2)
      return stated.value_or(0);
    if (!columns.component && !request.usual_component)
      throw refusal(
        "nothing says which component is measured. Name the column after it, add a "
        "column 'component', or put it after the coordinates in SensorRequest::listed.");
    if (!columns.component)
      return *request.usual_component;
    const std::string &name = rows.texts[text_index(*columns.component)];
    const auto found = std::find(all.begin(), all.end(), name);
    if (found == all.end())
      throw refusal(text("'", excerpt(name, 40), "' is none of the components ", listed(all), "."));
    return found - all.begin();
  }

  void add_reading(const SensorColumns::Series &series, const std::size_t place)
  {
    Reading reading{number(0), 0, number(place), series.sigmas ? number(place + 1) : 1};
    if (std::isnan(reading.value))
    {
      ++result.n_gaps;
      return;
    }
    for (std::size_t axis = 0; axis < columns.axes.size(); ++axis)
      if (std::isnan(number(axis)))
        throw refusal(text("it has a value, but no ", "txyz"[axis], "."));
    if (!(reading.sigma > 0))
      throw refusal("it has a value, but no positive sigma.");
    if (std::abs(reading.time / request.end_time - 0.5) > 0.5 + 9e-10 && n_outside++ == 0)
      first_outside = {rows.lines[row], reading.time};

    Position position{};
    unsigned int name = columns.sensor ? text_index(*columns.sensor) : nameless;
    std::optional<unsigned int> component = series.component;
    if (request.listed.empty())
      std::copy_n(&number(1), request.dimension, position.begin());
    else
    {
      name = series.listed ? *series.listed : listed_in_row();
      position = request.listed[name].position;
      component = component ? component : request.listed[name].component;
    }
    if (!series.sigmas && !request.sigmas.empty())
      reading.sigma = request.sigmas[request.sigmas.size() == 1 ? 0 : name];
    const auto [entry, is_new] = sensors.try_emplace(
      {name, component_in_row(component), position[2], position[1], position[0]}, sensors.size());
    if (is_new)
      first_lines.push_back(rows.lines[row]);
    reading.sensor = entry->second;
    result.readings.push_back(reading);
  }

  /// So far, the sensors have been numbered as they appeared.
  void number_sensors()
  {
    std::vector<unsigned int> numbers(sensors.size());
    for (const auto &[key, appearance] : sensors)
    {
      const auto &[name, component, z, y, x] = key;
      numbers[appearance] = result.sites.size();
      result.sites.push_back({{x, y, z}, 0, component});
      result.name_indices.push_back(name);
      result.lines.push_back(first_lines[appearance]);
    }
    for (Reading &reading : result.readings)
      reading.sensor = numbers[reading.sensor];
  }

  void doubt_what_is_missing()
  {
    std::vector<std::string> silent;
    for (unsigned int k = 0; k < request.listed.size(); ++k)
      if (!std::binary_search(result.name_indices.begin(), result.name_indices.end(), k))
        silent.push_back(request.listed[k].name);
    if (!silent.empty())
      result.doubts.push_back("these sensors have no reading: " + listed(silent) + ".");
    double last = 0;
    for (const Reading &reading : result.readings)
      last = std::max(last, reading.time);
    if (last <= request.end_time / 10)
      result.doubts.push_back(text("the readings end at t = ", last, ", and the interval at ",
                                   request.end_time, ". Units are never converted."));
  }

  const SensorRequest &request;
  const CsvTable table;
  const SensorColumns columns;

  /// The columns that are read as numbers, and as text.
  std::vector<std::size_t> numbered, worded;
  CsvTable::Rows rows;
  std::size_t row = 0, n_outside = 0;

  /// Its line and its time.
  std::pair<unsigned int, double> first_outside;
  std::map<std::string, unsigned int> listed_indices;
  std::map<Key, unsigned int> sensors;
  std::vector<unsigned int> first_lines;
  SensorFile result;
};

void broadcast_texts(MPI_Comm communicator, std::vector<std::string> &texts)
{
  std::vector<std::uint64_t> lengths;
  std::string all;
  for (const std::string &one : texts)
  {
    lengths.push_back(one.size());
    all += one;
  }
  broadcast(communicator, 0, lengths);
  broadcast(communicator, 0, all);
  texts.clear();
  for (std::size_t k = 0, first = 0; k < lengths.size(); first += lengths[k++])
    texts.push_back(all.substr(first, lengths[k]));
}
} // namespace

std::string SensorFile::name_of(const unsigned int sensor) const
{
  const unsigned int index = name_indices[sensor];
  return index == nameless || names[index].empty() ? "sensor " + std::to_string(sensor + 1)
                                                   : names[index];
}

std::uint64_t SensorFile::hash() const
{
  std::uint64_t sum = 0;
  for (const Reading &reading : readings)
  {
    const Site &site = sites[reading.sensor];
    const std::array<double, 7> numbers = {reading.time,       reading.value,    reading.sigma,
                                           site.position[0],   site.position[1], site.position[2],
                                           1. * site.component};
    sum = hashed_bytes(sum, numbers.data(), sizeof(numbers));
  }
  return sum;
}

void SensorFile::share(MPI_Comm communicator)
{
  broadcast(communicator, 0, sites);
  broadcast(communicator, 0, name_indices);
  broadcast(communicator, 0, lines);
  broadcast(communicator, 0, readings);
  broadcast_texts(communicator, names);
  broadcast_texts(communicator, doubts);
  has_sigmas = on_any_rank(communicator, has_sigmas);
  MPI_Bcast(&n_gaps, 1, MPI_UINT64_T, 0, communicator);
}

SensorFile read_sensor_file(const SensorRequest &request)
{
  return ReadingCollector(request).collect();
}
} // namespace pintoc::internal
