#pragma once

#include <pintoc/optimization/optimizer.h>

#include <string>
#include <vector>

namespace pintoc::internal
{
/**
 * Estimates the time that a long run has left. Each function takes the seconds since the run began,
 * and returns a line for the console, or nothing if the last one is too recent.
 */
class ProgressMeter
{
public:
  explicit ProgressMeter(const double interval) : interval(interval) {}

  /// A solve takes up the step at @p position, from 0, of @p count. @p name says which solve it is.
  std::string at_step(const std::string &name, unsigned int position, unsigned int count,
                      double now);

  /// Before each solve.
  std::string at_solve(double now);

  std::string at_iteration(const OptimizerState &state, const OptimizerSettings &settings,
                           double now);

private:
  struct Mark
  {
    unsigned int count;
    double time, value;
  };

  /// If so, @p last becomes @p now.
  bool is_due(double &last, double now) const;

  double interval, last_line = 0, last_forecast = 0;

  /// The first and the latest step of the solve under way.
  std::optional<Mark> first_step;
  unsigned int last_position = 0, solves_in_iteration = 0;

  /// Those of the minimization under way, with the least gradient so far.
  std::vector<Mark> iterations;
};
} // namespace pintoc::internal
