#pragma once

#include <pintoc/base/time_grid.h>
#include <pintoc/control/sensors.h>
#include <pintoc/step/collocation.h>

namespace pintoc::internal
{
/**
 * Readings, sorted into the steps of a grid. Each is a weighted sum of its sensor's values at the
 * *places* of its step: place 0 is the start, and place m + 1 is node m. Nothing here communicates.
 */
class ReadingPlan
{
public:
  /// Throws ExcInput for a reading outside the interval, or without a finite value and sigma.
  ReadingPlan(const std::vector<Reading> &readings, const TimeGrid &grid, const Collocation &rule);

  /// Whether there is such a step, and one of its readings depends on that place.
  bool matters(const unsigned int step, const unsigned int place) const
  {
    return step < steps.size() && (steps[step].places >> place & 1U) != 0;
  }

  /// Those that have a reading in the step, in rising order.
  const std::vector<unsigned int> &sensors_in(const unsigned int step) const
  {
    return steps[step].sensors;
  }

  /// Adds what the @p values of those sensors at one place contribute to each prediction.
  void spread(unsigned int step, unsigned int place, const std::vector<double> &values,
              std::vector<double> &predictions) const;

  /// The transpose, times a factor. It sizes and overwrites the @p loads.
  void collect(unsigned int step, unsigned int place, double factor,
               const std::vector<double> &weights, std::vector<double> &loads) const;

private:
  struct Entry
  {
    /// The index among all readings, and that of its sensor among those of the step.
    unsigned int reading, slot;
    double fraction;
  };

  struct Step
  {
    std::vector<Entry> entries;
    std::vector<unsigned int> sensors;

    /// A bit for each place that matters.
    unsigned int places = 0;
  };

  /// Lagrange's polynomial of a place.
  double share(unsigned int place, double fraction) const;

  std::vector<double> fractions, scales;
  std::vector<Step> steps;
};
} // namespace pintoc::internal
