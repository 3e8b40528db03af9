#pragma once

#include <pintoc/base/exceptions.h>
#include <pintoc/sdc/equation.h>

#include "base/collective.h"
#include "base/combination.h"
#include "sdc/tableau.h"

#include <cmath>
#include <limits>

namespace pintoc::internal
{
/**
 * The collocation problem of the current step on one level, and its iterate:
 *
 *   M y_m = M y_start + b_m + dt sum_j Q_mj F(t_j, y_j).
 *
 * The forcing b is the integrated source on the finest level, and the FAS term below. Nodes count
 * in the order of the sweep. F and M y always belong to the current y.
 */
template <typename VectorType>
class Level
{
public:
  Level(const TimeGrid &grid, const Equation<VectorType> &equation, const Tableau &tableau,
        const unsigned int index, const bool finest)
    : equation(equation), tableau(tableau), step_size(grid.step_size()),
      forced(!finest || equation.source), start(make_vector(equation.reinit_vector)),
      values(tableau.size(), start), implicit_parts(values),
      explicit_parts(equation.explicit_function ? tableau.size() : 0, start),
      forcing(forced ? tableau.size() : 0, start), work(values), grid(grid), index(index),
      points(tableau.size()), masses(equation.apply_mass ? tableau.size() + 1 : 0, start)
  {
    AssertThrow(equation.implicit_function, ExcMissingFunction("implicit_function"));
    AssertThrow(equation.solve_implicit, ExcMissingFunction("solve_implicit"));
    plan_combinations();
    if (!equation.residual_norm)
    {
      fill(start, 1);
      apply_mass(start, tableau.size());
      norm_of_one = norm(mass_start());
    }
  }

  // The planned combinations point into this object.
  Level(const Level &) = delete;
  Level &operator=(const Level &) = delete;
  ~Level() = default;

  unsigned int n_nodes() const { return tableau.size(); }
  const TimePoint &point(const unsigned int m) const { return points[m]; }
  const VectorType &mass_value(const unsigned int m) const
  {
    return masses.empty() ? values[m] : masses[m];
  }
  const VectorType &mass_start() const { return masses.empty() ? start : masses.back(); }

  void begin_step(const unsigned int step)
  {
    for (unsigned int m = 0; m < n_nodes(); ++m)
      points[m] = {grid.time(step, tableau.fraction(m)), step, tableau.physical(m), index};
  }

  /// Makes the forcing the integral of the equation's source.
  void integrate_source()
  {
    if (!equation.source)
      return;
    for (unsigned int m = 0; m < n_nodes(); ++m)
      equation.source(points[m], work[m]);
    source_integral.apply();
  }

  /// Call after changing values[m].
  void evaluate(const unsigned int m)
  {
    equation.implicit_function(points[m], values[m], implicit_parts[m]);
    if (equation.explicit_function)
      equation.explicit_function(points[m], values[m], explicit_parts[m]);
    apply_mass(values[m], m);
  }

  void evaluate_unknowns()
  {
    for (unsigned int m = tableau.first_unknown; m < n_nodes(); ++m)
      evaluate(m);
  }

  /// Call after changing `start`.
  void evaluate_start()
  {
    apply_mass(start, n_nodes());
    if (tableau.first_unknown == 1)
    {
      assign(values[0], start);
      evaluate(0);
    }
  }

  /// Leaves the residuals, right side minus left, in `work`.
  void compute_residuals() { residuals.apply(); }

  /// Given residuals in `work`, chooses the forcing with which the current values have them.
  void force_residuals() { forcing_from_residuals.apply(); }

  /// The largest of the residuals in `work`; NaN if any is.
  double residual_size() const
  {
    double largest = 0;
    for (unsigned int m = tableau.first_unknown; m < n_nodes(); ++m)
      if (const double size = norm(work[m]); size > largest || std::isnan(size))
        largest = size;
    return largest;
  }

  double solution_size() const { return norm(mass_value(n_nodes() - 1)); }

  /// Adds weights[j] dt F_j, for the parts given, to the current row of a combination.
  void add_functions(Combination<VectorType> &combination, const unsigned int j,
                     const double implicit_weight, const double explicit_weight) const
  {
    combination.plus(step_size * implicit_weight, implicit_parts[j]);
    if (equation.explicit_function)
      combination.plus(step_size * explicit_weight, explicit_parts[j]);
  }

  const Equation<VectorType> equation;
  const Tableau tableau;
  const double step_size;
  const bool forced;

  VectorType start;
  std::vector<VectorType> values, implicit_parts, explicit_parts, forcing;
  /// Holds right-hand sides during a sweep, and residuals between sweeps.
  std::vector<VectorType> work;

private:
  void apply_mass(const VectorType &y, const unsigned int slot)
  {
    if (!masses.empty())
      equation.apply_mass(y, masses[slot]);
  }

  double norm(const VectorType &dual) const
  {
    if (equation.residual_norm)
      return equation.residual_norm(dual);
    return std::sqrt(sum_over(grid.communicator().space(), local_dot(dual, dual))) / norm_of_one;
  }

  void plan_combinations()
  {
    for (unsigned int m = tableau.first_unknown; m < n_nodes(); ++m)
    {
      const std::vector<double> &q = tableau.integration[m];
      const auto add_unforced_residual = [&](Combination<VectorType> &row, const double sign)
      {
        row.plus(sign, mass_start()).plus(-sign, mass_value(m));
        for (unsigned int j = 0; j < n_nodes(); ++j)
          add_functions(row, j, sign * q[j], sign * q[j]);
      };
      add_unforced_residual(residuals.row(work[m]), 1);
      if (!forced)
        continue;
      residuals.plus(1, forcing[m]);
      add_unforced_residual(forcing_from_residuals.row(forcing[m]).plus(1, work[m]), -1);
      source_integral.row(forcing[m]);
      for (unsigned int j = 0; j < n_nodes(); ++j)
        source_integral.plus(step_size * q[j], work[j]);
    }
  }

  TimeGrid grid;
  unsigned int index;
  std::vector<TimePoint> points;
  /// M y at the nodes and then at the start; empty if M is the identity.
  std::vector<VectorType> masses;
  double norm_of_one = 1;
  Combination<VectorType> residuals, forcing_from_residuals, source_integral;
};
} // namespace pintoc::internal
