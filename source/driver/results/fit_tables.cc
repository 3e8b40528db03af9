#include "driver/results/fit_tables.h"

#include <pintoc/internal/base/collective.h>

#include "base/files.h"
#include "io/csv_text.h"

namespace pintoc::internal
{
namespace
{
/// The cells that tell a sensor from the others.
class SensorCells
{
public:
  explicit SensorCells(const CaseSettings &settings)
    : data(*settings.objective.sensors.data), vocabulary(settings.problem.vocabulary())
  {
  }

  std::string header() const
  {
    return text("sensor", vocabulary.n_components() > 1 ? ",component" : "",
                std::string(",x,y,z").substr(0, std::size_t{2} * vocabulary.dimension));
  }

  std::string of(const unsigned int sensor) const
  {
    const Site &site = data.sites[sensor];
    std::string cells = csv_text(data.name_of(sensor));
    if (vocabulary.n_components() > 1)
      cells += ',' + csv_text(vocabulary.components[site.component]);
    for (unsigned int d = 0; d < vocabulary.dimension; ++d)
      cells += ',' + exact_text(site.position[d]);
    return cells;
  }

  const SensorFile &data;

private:
  const Vocabulary vocabulary;
};

void write_readings(const SensorCells &sensors, const std::vector<double> &predictions,
                    std::ostream &out)
{
  out << sensors.header() << ",t,measured,fitted,residual,sigma\n";
  for (std::size_t i = 0; i < predictions.size(); ++i)
  {
    const Reading &reading = sensors.data.readings[i];
    out << sensors.of(reading.sensor);
    for (const double number : {reading.time, reading.value, predictions[i],
                                reading.value - predictions[i], reading.sigma})
      out << ',' << exact_text(number);
    out << '\n';
  }
}

void write_sensors(const SensorCells &sensors, const std::vector<double> &predictions,
                   std::ostream &out)
{
  struct Sums
  {
    std::size_t count = 0;
    double residuals = 0, squares = 0, weighted_squares = 0, largest = 0;
  };
  std::vector<Sums> all(sensors.data.sites.size());
  for (std::size_t i = 0; i < predictions.size(); ++i)
  {
    const Reading &reading = sensors.data.readings[i];
    const double residual = reading.value - predictions[i];
    Sums &sums = all[reading.sensor];
    ++sums.count;
    sums.residuals += residual;
    sums.squares += residual * residual;
    sums.weighted_squares += std::pow(residual / reading.sigma, 2);
    sums.largest = std::max(sums.largest, std::abs(residual));
  }
  out << sensors.header()
      << ",readings,mean_residual,rms_residual,largest_residual,rms_in_sigmas\n";
  for (unsigned int sensor = 0; sensor < all.size(); ++sensor)
  {
    const Sums &sums = all[sensor];
    const auto count = static_cast<double>(sums.count);
    out << sensors.of(sensor) << ',' << sums.count;
    for (const double number : {sums.residuals / count, std::sqrt(sums.squares / count),
                                sums.largest, std::sqrt(sums.weighted_squares / count)})
      out << ',' << exact_text(number);
    out << '\n';
  }
}
} // namespace

void write_fit_tables(const CaseSettings &settings, const std::vector<double> &predictions,
                      const std::filesystem::path &directory, MPI_Comm communicator)
{
  const auto write = [&]
  {
    const SensorCells sensors(settings);
    write_file(directory / readings_file_name,
               [&](std::ostream &out) { write_readings(sensors, predictions, out); });
    write_file(directory / sensors_file_name,
               [&](std::ostream &out) { write_sensors(sensors, predictions, out); });
  };
  on_root<ExcWriteFailed>(communicator, write);
}

double chi_square(const SensorFile &data, const std::vector<double> &predictions)
{
  double sum = 0;
  for (std::size_t i = 0; i < predictions.size(); ++i)
    sum += std::pow((predictions[i] - data.readings[i].value) / data.readings[i].sigma, 2);
  return sum;
}
} // namespace pintoc::internal
