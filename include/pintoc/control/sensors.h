#pragma once

#include <functional>
#include <memory>
#include <vector>

namespace pintoc
{
/// What one sensor has measured at one time.
struct Reading
{
  /// Any time of the TimeGrid's interval, its ends included.
  double time = 0;

  /// The index of the sensor.
  unsigned int sensor = 0;

  /// The measured value.
  double value = 0;

  /// The standard deviation of its error.
  double sigma = 1;
};

/**
 * Linear functions of the state, such as its values at points. Discretization::sensors() makes
 * those. Here sensor k reads entry k of a vector on one rank:
 *
 * @code
 * Sensors<VectorType> entries;
 * entries.read = [](const VectorType &y, const std::vector<unsigned int> &chosen, double *values)
 * {
 *   for (const unsigned int k : chosen)
 *     *values++ = y[k];
 * };
 * entries.add_load = [](const std::vector<unsigned int> &chosen, const double *weights,
 *                       VectorType &result)
 * {
 *   for (const unsigned int k : chosen)
 *     result[k] += *weights++;
 * };
 * @endcode
 *
 * The space ranks call each function together, and with the same `chosen` sensors, in rising order.
 */
template <typename VectorType>
struct Sensors
{
  /// Writes this rank's share of each chosen sensor's value. The space ranks' shares add up.
  std::function<void(const VectorType &y, const std::vector<unsigned int> &chosen, double *values)>
    read;

  /// The transpose. It adds a dual vector to `result`, which must be 0 at Dirichlet entries.
  std::function<void(const std::vector<unsigned int> &chosen, const double *weights,
                     VectorType &result)>
    add_load;
};

/**
 * The term of an Objective that sums ((prediction - value) / sigma)^2 / 2 over all readings. A
 * prediction comes from the collocation polynomial of its step, through the start and the nodes.
 *
 * @code
 * SensorTerm<DistributedVector> logger;
 * logger.sensors = space.sensors({Site{{0.25}}, Site{{0.75}}});
 * logger.readings = std::make_shared<std::vector<Reading>>(
 *   std::vector<Reading>{{0.1, 0, 20.3, 0.05}, {0.17, 1, 21.9, 0.05}});
 * @endcode
 *
 * It needs Radau nodes, and Integrator::pfasst or direct. Its cost is linear in the readings.
 */
template <typename VectorType>
struct SensorTerm
{
  /// What the readings refer to.
  Sensors<VectorType> sensors = {};

  /// In any order, and the same on all ranks. Null stands for no term.
  std::shared_ptr<const std::vector<Reading>> readings = nullptr;
};
} // namespace pintoc
