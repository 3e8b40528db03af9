#pragma once

#include <pintoc/base/trajectory.h>
#include <pintoc/internal/base/collective.h>
#include <pintoc/internal/control/exact_adjoint.h>
#include <pintoc/internal/control/reading_plan.h>

#include <cmath>
#include <numeric>

namespace pintoc::internal
{
/**
 * A SensorTerm on a grid. Each rank adds what its own nodes contribute to an array with an entry
 * for each reading, and one sum over all ranks completes it. So a reading may lie between the nodes
 * of two ranks. *Pulls* are the derivatives of the term with respect to the predictions.
 */
template <typename VectorType>
class SensorMisfit
{
public:
  using Array = std::vector<double>;

  /// Throws ExcInput.
  SensorMisfit(const SensorTerm<VectorType> &term, const TimeGrid &grid,
               const PfasstSettings &solver, const Collocation &rule)
    : term(checked(term, solver)), readings(*term.readings), grid(grid), rule(rule),
      plan(readings, grid, rule)
  {
  }

  /// @name The predictions of a solution: begin(), read() at each node on some rank, and gather()
  /// @{
  /// A null @p initial_state stands for 0.
  void begin(const VectorType *initial_state, Array &predictions)
  {
    predictions.assign(readings.size(), 0.);
    if (initial_state != nullptr && grid.communicator().time_rank() == 0 && plan.matters(0, 0))
      plan.spread(0, 0, values_of(0, *initial_state), predictions);
  }

  void read(const TimePoint &point, const VectorType &y, Array &predictions)
  {
    for_each_place(point, [&](const unsigned int step, const unsigned int place)
                   { plan.spread(step, place, values_of(step, y), predictions); });
  }

  /// Collective.
  void gather(Array &predictions) const
  {
    MPI_Allreduce(MPI_IN_PLACE, predictions.data(), static_cast<int>(predictions.size()),
                  MPI_DOUBLE, MPI_SUM, grid.communicator().all());
  }
  /// @}

  /// Collective: all three for a stored solution.
  void predict(const VectorType *initial_state, const Trajectory<VectorType> &solution,
               const std::vector<TimePoint> &points, Array &predictions)
  {
    begin(initial_state, predictions);
    for (const TimePoint &point : points)
      read(point, solution[point], predictions);
    gather(predictions);
  }

  /// Returns the term, and sets its @p pulls.
  double evaluate(const Array &predictions, Array &pulls) const
  {
    pulls.resize(readings.size());
    double sum = 0;
    for (std::size_t i = 0; i < readings.size(); ++i)
    {
      const double misfit = (predictions[i] - readings[i].value) / readings[i].sigma;
      pulls[i] = misfit / readings[i].sigma;
      sum += misfit * misfit;
    }
    return sum / 2;
  }

  /// The term for the state 0.
  double value_of_zero() const
  {
    return std::accumulate(readings.begin(), readings.end(), 0.,
                           [](const double sum, const Reading &reading)
                           { return sum + std::pow(reading.value / reading.sigma, 2) / 2; });
  }

  /// Turns a change of the predictions into that of the pulls.
  void weigh(Array &changes) const
  {
    for (std::size_t i = 0; i < readings.size(); ++i)
      changes[i] /= readings[i].sigma * readings[i].sigma;
  }

  /// Adds a multiple of the derivative at a node, as a density in time like that of a RunningTerm.
  void add_derivative(const TimePoint &point, const double factor, const Array &pulls,
                      VectorType &result)
  {
    for_each_place(point, [&](const unsigned int step, const unsigned int place)
                   { add_load(step, place, factor / weight(point), pulls, result); });
  }

  /// Adds the derivative with respect to the initial state.
  void add_initial_derivative(const Array &pulls, VectorType &result)
  {
    if (plan.matters(0, 0))
      add_load(0, 0, 1, pulls, result);
  }

  /// The product of that density with @p z, Dirichlet entries included.
  double variation(const TimePoint &point, const Array &pulls, const VectorType &z)
  {
    double sum = 0;
    for_each_place(point,
                   [&](const unsigned int step, const unsigned int place)
                   {
                     plan.collect(step, place, 1 / weight(point), pulls, loads);
                     sum = std::inner_product(loads.begin(), loads.end(),
                                              values_of(step, z).begin(), sum);
                   });
    return sum_over(grid.communicator().space(), sum);
  }

private:
  static const SensorTerm<VectorType> &checked(const SensorTerm<VectorType> &term,
                                               const PfasstSettings &solver)
  {
    AssertThrow(term.sensors.read, ExcMissingFunction("sensors.read"));
    AssertThrow(term.sensors.add_load, ExcMissingFunction("sensors.add_load"));
    require_exact_adjoint(solver, "A SensorTerm");
    return term;
  }

  /// A step's last node is also the start of the next one.
  template <typename Visitor>
  void for_each_place(const TimePoint &point, const Visitor &visit) const
  {
    if (plan.matters(point.step, point.node + 1))
      visit(point.step, point.node + 1);
    if (point.node + 1 == rule.size() && plan.matters(point.step + 1, 0))
      visit(point.step + 1, 0);
  }

  double weight(const TimePoint &point) const
  {
    return grid.step_size(point.step) * rule.weights()[point.node];
  }

  const Array &values_of(const unsigned int step, const VectorType &y)
  {
    values.resize(plan.sensors_in(step).size());
    term.sensors.read(y, plan.sensors_in(step), values.data());
    return values;
  }

  void add_load(const unsigned int step, const unsigned int place, const double factor,
                const Array &pulls, VectorType &result)
  {
    plan.collect(step, place, factor, pulls, loads);
    term.sensors.add_load(plan.sensors_in(step), loads.data(), result);
  }

  const SensorTerm<VectorType> term;
  const std::vector<Reading> &readings;
  const TimeGrid grid;
  const Collocation rule;
  const ReadingPlan plan;
  Array values, loads;
};
} // namespace pintoc::internal
