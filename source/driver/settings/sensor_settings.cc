#include "driver/settings/sensor_settings.h"

#include <pintoc/internal/base/collective.h>

#include "base/excerpt.h"
#include "base/refusals.h"
#include "driver/settings/formula_lists.h"

namespace pintoc::internal
{
namespace
{
/// Reads "name: x, y", which in a system may end with ", component".
SensorRequest::Listed parse_sensor(const std::string &item, const Vocabulary &vocabulary)
{
  const std::size_t colon = item.rfind(':');
  AssertThrow(colon != std::string::npos && colon > 0,
              ExcInput(text("Objective/Sensors: '", excerpt(item, 60),
                            "' is not of the form name: x, y. Semicolons separate the sensors.")));
  SensorRequest::Listed sensor{trimmed(item.substr(0, colon)), {}, std::nullopt};
  std::vector<std::string> coordinates = split(item.substr(colon + 1), ',');
  const std::vector<std::string> &components = vocabulary.components;
  if (!coordinates.empty())
    if (const auto found = std::find(components.begin(), components.end(), coordinates.back());
        found != components.end())
    {
      sensor.component = found - components.begin();
      coordinates.pop_back();
    }
  sensor.position = parse_point("Objective/Sensors", text("'", excerpt(sensor.name, 40), "'"),
                                coordinates, vocabulary);
  return sensor;
}

std::vector<double> parse_sigmas(const std::string &list, const Vocabulary &vocabulary,
                                 const std::size_t n_listed)
{
  std::vector<double> sigmas;
  for (const std::string &item : list_items(list))
  {
    sigmas.push_back(parse_constant("Objective/Sensor sigma", item, vocabulary));
    AssertThrow(sigmas.back() > 0, ExcInput("Objective/Sensor sigma: it must be positive."));
  }
  AssertThrow(sigmas.size() < 2 || sigmas.size() == n_listed,
              ExcInput(text("Objective/Sensor sigma: it has ", sigmas.size(),
                            " entries, but Objective/Sensors lists ", n_listed, ".")));
  return sigmas;
}
} // namespace

void SensorSettings::add_parameters(dealii::ParameterHandler &prm)
{
  prm.add_parameter("Sensor file", file,
                    "Measurements in CSV, relative to this file. They add 1/2 sum ((y(x_i, t_i) - "
                    "value_i) / sigma_i)^2 to J. The columns are t, the coordinates, value and "
                    "perhaps sigma; or t and one for each of the Sensors.");
  prm.add_parameter("Sensors", list,
                    "Their places, as in 'top: 0.5, 1; side: 1, 0.5', for a file that has a column "
                    "for each, or a column 'sensor' with their names. In a system, a component may "
                    "follow the coordinates, as in 'top: 0.5, 1, v'.");
  prm.add_parameter("Sensor sigma", sigmas,
                    "The standard deviation of the readings, if the file has none: one for all, or "
                    "one for each of the Sensors with semicolons between them. Empty: 1 in J, and "
                    "unknown in statistics.");
}

void SensorSettings::check() const
{
  refuse_unused(!is_set() && !list.empty(), "Objective/Sensors", "Objective/Sensor file",
                "is not set");
  refuse_unused(!is_set() && !sigmas.empty(), "Objective/Sensor sigma", "Objective/Sensor file",
                "is not set");
}

void SensorSettings::load(const Vocabulary &vocabulary, const std::vector<bool> &tracked,
                          const double end_time, MPI_Comm communicator)
{
  SensorRequest request{file, vocabulary.dimension, end_time, {}, vocabulary.components, {}, {}};
  std::set<std::string> names;
  for (const std::string &item : list_items(list))
  {
    const std::string &name = request.listed.emplace_back(parse_sensor(item, vocabulary)).name;
    AssertThrow(names.insert(name).second,
                ExcInput(text("Objective/Sensors: '", excerpt(name, 40), "' is listed twice.")));
  }
  request.sigmas = parse_sigmas(sigmas, vocabulary, names.size());
  if (std::count(tracked.begin(), tracked.end(), true) == 1)
    request.usual_component = std::find(tracked.begin(), tracked.end(), true) - tracked.begin();

  SensorFile contents;
  try
  {
    on_root<ExcInput>(communicator, [&] { contents = read_sensor_file(request); });
  }
  catch (const ExcInput &error)
  {
    throw ExcInput(text("Objective/Sensor file: ", error.what()));
  }
  contents.share(communicator);
  data = std::make_shared<SensorFile>(std::move(contents));
}

SensorTerm<DistributedVector> SensorSettings::make_term(const Discretization &space) const
{
  if (!data)
    return {};
  try
  {
    return {space.sensors(data->sites), {data, &data->readings}};
  }
  catch (const ExcOutsideDomain &outside)
  {
    throw ExcInput(
      text(list.empty() ? text("Objective/Sensor file: ", file, ":", data->lines[outside.index])
                        : "Objective/Sensors",
           ": '", excerpt(data->name_of(outside.index), 40), "', at ", outside.what()));
  }
}
} // namespace pintoc::internal
