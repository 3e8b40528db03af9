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
 * in the order of the sweep. Between sweeps, F and M y belong to the current y.
 */
template <typename VectorType>
class Level
{
public:
  Level(const TimeGrid &grid, const Equation<VectorType> &equation, const Tableau &tableau,
        const unsigned int index, const bool finest)
    : equation(equation), tableau(tableau), step_size(grid.step_size()),
      forced(!finest || equation.source), start(make_vector(equation.reinit_vector)),
      values(tableau.size(), start),
      implicit_parts(equation.implicit_diagonal ? 0 : tableau.size(), start),
      explicit_parts(equation.explicit_function ? tableau.size() : 0, start),
      forcing(forced ? tableau.size() : 0, start), work(values), grid(grid), index(index),
      finest(finest), points(tableau.size()),
      masses(equation.apply_mass ? tableau.size() + 1 : 0, start)
  {
    const bool diagonal = equation.implicit_diagonal != nullptr;
    AssertThrow(diagonal || equation.implicit_function, ExcMissingFunction("implicit_function"));
    AssertThrow(diagonal || equation.solve_implicit, ExcMissingFunction("solve_implicit"));
    AssertThrow(!diagonal || (!equation.implicit_function && !equation.solve_implicit &&
                              !equation.apply_mass &&
                              entry_count(*equation.implicit_diagonal) == entry_count(start)),
                ExcInput("implicit_diagonal must be sized by reinit_vector, and excludes "
                         "implicit_function, solve_implicit and apply_mass."));
    plan_combinations();
    if (!equation.residual_norm && equation.norm_of_one == 0)
    {
      fill(start, 1);
      apply_mass(start, tableau.size());
      norm_of_one = norm(mass_start());
    }
    else if (!equation.residual_norm)
      norm_of_one = equation.norm_of_one;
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
      points[m] = {grid.time(step, tableau.fraction(m)), step, tableau.physical(m), index, finest};
  }

  /// Makes the forcing the integral of the equation's source.
  void integrate_source()
  {
    has_residuals = false;
    if (!equation.source)
      return;
    for (unsigned int m = 0; m < n_nodes(); ++m)
      equation.source(points[m], work[m]);
    source_integral.apply();
  }

  /// Call after changing values[m].
  void evaluate(const unsigned int m)
  {
    evaluate_implicit(m);
    evaluate_explicit(m);
  }

  /// F_I and M y.
  void evaluate_implicit(const unsigned int m)
  {
    has_residuals = false;
    if (!equation.implicit_diagonal)
      equation.implicit_function(points[m], values[m], implicit_parts[m]);
    apply_mass(values[m], m);
  }

  void evaluate_explicit(const unsigned int m)
  {
    if (equation.explicit_function)
      equation.explicit_function(points[m], values[m], explicit_parts[m]);
  }

  void evaluate_unknowns()
  {
    for (unsigned int m = tableau.first_unknown; m < n_nodes(); ++m)
      evaluate(m);
  }

  /// Call after changing `start`.
  void evaluate_start()
  {
    has_residuals = false;
    apply_mass(start, n_nodes());
    if (tableau.first_unknown == 1)
    {
      assign(values[0], start);
      evaluate(0);
    }
  }

  /// Leaves the residuals, right side minus left, in `work`.
  void compute_residuals()
  {
    if (!has_residuals)
      apply_with_residuals(residuals);
  }

  /// Appends the rows that compute the residuals.
  void add_residuals(Combination<VectorType> &combination)
  {
    for (unsigned int m = tableau.first_unknown; m < n_nodes(); ++m)
    {
      add_unforced_residual(combination.row(work[m]), m, 1);
      if (forced)
        combination.plus(1, forcing[m]);
      combination.measure();
    }
  }

  /// Applies a combination that ends with add_residuals().
  void apply_with_residuals(Combination<VectorType> &combination)
  {
    combination.apply();
    combination.get_squares(squares);
    has_residuals = true;
  }

  /// Given residuals in `work`, chooses the forcing with which the current values have them.
  void force_residuals() { forcing_from_residuals.apply(); }

  /// Once after compute_residuals(): the largest of them, or NaN if any is.
  double residual_size()
  {
    if (!equation.residual_norm)
      MPI_Allreduce(MPI_IN_PLACE, squares.data(), static_cast<int>(squares.size()), MPI_DOUBLE,
                    MPI_SUM, space());
    double largest = 0;
    for (unsigned int i = 0; i < squares.size(); ++i)
    {
      const double size = equation.residual_norm ? norm(work[tableau.first_unknown + i])
                                                 : std::sqrt(squares[i]) / norm_of_one;
      if (size > largest || std::isnan(size))
        largest = size;
    }
    return largest;
  }

  double norm(const VectorType &dual) const
  {
    if (equation.residual_norm)
      return equation.residual_norm(dual);
    return std::sqrt(sum_over(space(), local_dot(dual, dual))) / norm_of_one;
  }

  MPI_Comm space() const { return grid.communicator().space(); }

  double solution_size() const { return norm(mass_value(n_nodes() - 1)); }

  Combination<VectorType> new_combination() const
  {
    return Combination<VectorType>(equation.implicit_diagonal.get());
  }

  /// Adds dt times the weighted parts of F at node j to the current row of a combination.
  void add_functions(Combination<VectorType> &combination, const unsigned int j,
                     const double implicit_weight, const double explicit_weight) const
  {
    if (equation.implicit_diagonal)
      combination.plus_scaled(step_size * implicit_weight, values[j]);
    else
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

  void add_unforced_residual(Combination<VectorType> &row, const unsigned int m,
                             const double sign) const
  {
    row.plus(sign, mass_start()).plus(-sign, mass_value(m));
    for (unsigned int j = 0; j < n_nodes(); ++j)
      add_functions(row, j, sign * tableau.integration[m][j], sign * tableau.integration[m][j]);
  }

  void plan_combinations()
  {
    residuals = forcing_from_residuals = new_combination();
    add_residuals(residuals);
    for (unsigned int m = tableau.first_unknown; forced && m < n_nodes(); ++m)
    {
      add_unforced_residual(forcing_from_residuals.row(forcing[m]).plus(1, work[m]), m, -1);
      source_integral.row(forcing[m]);
      for (unsigned int j = 0; j < n_nodes(); ++j)
        source_integral.plus(step_size * tableau.integration[m][j], work[j]);
    }
  }

  TimeGrid grid;
  unsigned int index;
  bool finest;
  std::vector<TimePoint> points;
  /// M y at the nodes and then at the start; empty if M is the identity.
  std::vector<VectorType> masses;
  double norm_of_one = 1;
  /// Whether `work` holds the residuals of the current values, and `squares` their local sums.
  bool has_residuals = false;
  std::vector<double> squares;
  Combination<VectorType> residuals, forcing_from_residuals, source_integral;
};
} // namespace pintoc::internal
