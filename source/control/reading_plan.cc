#include <pintoc/base/exceptions.h>
#include <pintoc/internal/base/text.h>
#include <pintoc/internal/control/reading_plan.h>

#include <algorithm>
#include <cmath>

namespace pintoc::internal
{
ReadingPlan::ReadingPlan(const std::vector<Reading> &readings, const TimeGrid &grid,
                         const Collocation &rule)
  : fractions(rule.nodes()), scales(rule.size() + 1, 1.), steps(grid.n_steps())
{
  fractions.insert(fractions.begin(), 0);
  for (unsigned int place = 0; place < fractions.size(); ++place)
    scales[place] = 1 / share(place, fractions[place]);

  const std::vector<double> &ends = grid.breakpoints();
  const double rounding = 1e-9 * (ends.back() - ends.front());
  for (unsigned int index = 0; index < readings.size(); ++index)
  {
    const Reading &reading = readings[index];
    AssertThrow(reading.time >= ends.front() - rounding && reading.time <= ends.back() + rounding,
                ExcInput(text("Reading ", index, " has the time ", reading.time,
                              ", which lies outside the interval.")));
    AssertThrow(
      std::isfinite(reading.value) && reading.sigma > 0 && std::isfinite(reading.sigma),
      ExcInput(text("Reading ", index, " needs a finite value, and a positive, finite sigma.")));
    const auto step = static_cast<unsigned int>(
      std::lower_bound(ends.begin() + 1, ends.end() - 1, reading.time) - (ends.begin() + 1));
    const double fraction = (reading.time - ends[step]) / (ends[step + 1] - ends[step]);
    steps[step].entries.push_back({index, 0, std::clamp(fraction, 0., 1.)});
    steps[step].sensors.push_back(reading.sensor);
  }

  for (Step &step : steps)
  {
    std::vector<unsigned int> &sensors = step.sensors;
    std::sort(sensors.begin(), sensors.end());
    sensors.erase(std::unique(sensors.begin(), sensors.end()), sensors.end());
    sensors.shrink_to_fit();
    for (Entry &entry : step.entries)
    {
      entry.slot =
        std::lower_bound(sensors.begin(), sensors.end(), readings[entry.reading].sensor) -
        sensors.begin();
      for (unsigned int place = 0; place < fractions.size(); ++place)
        step.places |= share(place, entry.fraction) != 0 ? 1U << place : 0;
    }
  }
}

double ReadingPlan::share(const unsigned int place, const double fraction) const
{
  double product = scales[place];
  for (unsigned int other = 0; other < fractions.size(); ++other)
    product *= other == place ? 1 : fraction - fractions[other];
  return product;
}

void ReadingPlan::spread(const unsigned int step, const unsigned int place,
                         const std::vector<double> &values, std::vector<double> &predictions) const
{
  for (const Entry &entry : steps[step].entries)
    predictions[entry.reading] += share(place, entry.fraction) * values[entry.slot];
}

void ReadingPlan::collect(const unsigned int step, const unsigned int place, const double factor,
                          const std::vector<double> &weights, std::vector<double> &loads) const
{
  loads.assign(steps[step].sensors.size(), 0.);
  for (const Entry &entry : steps[step].entries)
    loads[entry.slot] += factor * share(place, entry.fraction) * weights[entry.reading];
}
} // namespace pintoc::internal
