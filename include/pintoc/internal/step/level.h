#pragma once

#include <pintoc/base/exceptions.h>
#include <pintoc/equation/equation.h>
#include <pintoc/internal/base/collective.h>
#include <pintoc/internal/base/combination.h>
#include <pintoc/internal/step/diagonal_kernels.h>
#include <pintoc/internal/step/tableau.h>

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
  using SourceShortcut = std::function<const VectorType &(const TimePoint &, VectorType &)>;

  Level(const TimeGrid &grid, const Equation<VectorType> &equation, const Tableau &tableau,
        const unsigned int index, const bool finest)
    : equation(equation), tableau(tableau), step_size(grid.step_size()),
      forced(!finest || equation.source),
      entrywise(equation.implicit_diagonal && tableau.size() <= kernels::DiagonalStep::max_nodes),
      start(make_vector(equation.reinit_vector)), values(tableau.size(), start),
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
    if (entrywise)
      plan_diagonal_step();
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

  /// Makes the forcing the integral of the equation's source, unless the kernel integrates it.
  void integrate_source()
  {
    has_residuals = false;
    if (!equation.source)
      return;
    const bool direct = diagonal_step.is_source && source_shortcut;
    for (unsigned int m = 0; m < n_nodes(); ++m)
      if (direct)
        pass_forcing[m] = &source_shortcut(points[m], forcing[m]);
      else
        equation.source(points[m], diagonal_step.is_source ? forcing[m] : work[m]);
    if (!diagonal_step.is_source)
      source_integral.apply();
  }

  /**
   * Spares a fused level a pass for each node: the equation's source is @p factor times the vector
   * that @p shortcut returns. That is either its second argument, or lasts through the step.
   */
  void set_source_shortcut(const double factor, const SourceShortcut &shortcut)
  {
    diagonal_step.source_factor = factor;
    source_shortcut = shortcut;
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

  /**
   * Takes a new initial value. Returns a bound on the change of residual_size(), which is finite
   * only where it is cheaper than the residuals. Collective in space.
   */
  double replace_start(const std::vector<double> &packed)
  {
    double square = HUGE_VAL;
    if (is_fused() && !equation.residual_norm && block_count(start) == 1)
    {
      double weight = 0;
      for (unsigned int m = 0; tableau.first_unknown == 1 && m < n_nodes(); ++m)
        weight = std::max(weight, step_size * std::abs(tableau.integration[m][0]));
      square = kernels::replace_start(entries(start, 0), packed.data(), weight,
                                      entries(*equation.implicit_diagonal, 0), entry_count(start));
      square = sum_over(space(), square);
    }
    else
      unpack(packed, start);
    evaluate_start();
    return std::sqrt(square) / norm_of_one;
  }

  /// Leaves the residuals, right side minus left, in `work`.
  void compute_residuals()
  {
    if (has_residuals)
      return;
    if (entrywise)
      return pass_over_entries(false);
    residuals.apply();
    residuals.get_squares(squares);
    squares.push_back(finest && !equation.residual_norm
                        ? local_dot(mass_value(n_nodes() - 1), mass_value(n_nodes() - 1))
                        : 0);
    has_residuals = true;
  }

  /// Spares an entrywise level the writing of residuals outside these ranges of entries.
  void expect_reads(const std::vector<std::pair<std::size_t, std::size_t>> &ranges)
  {
    if (ranges.empty() || equation.explicit_function || equation.residual_norm ||
        block_count(start) > 1)
      return;
    constexpr unsigned int group = kernels::DiagonalStep::group;
    is_read.assign(entry_count(start) / group + 1, 0);
    for (const auto &[begin, end] : ranges)
      for (std::size_t i = begin; i < end; ++i)
        is_read.at(i / group) = 1;
    diagonal_step.is_read = is_read.data();
  }

  /// Whether sweeps and guesses go into the pass that computes the residuals.
  bool is_fused() const { return entrywise && !equation.explicit_function; }

  /// For an entrywise level: compute_residuals(). A fused one can first sweep, or take a guess.
  void pass_over_entries(const bool with_sweep,
                         const std::function<const VectorType &(unsigned int m)> &guess = nullptr)
  {
    kernels::DiagonalStep &pass = diagonal_step;
    pass.squares = {};
    pass.end_square = 0;
    for (unsigned int b = 0; b < block_count(start); ++b)
    {
      pass.diagonal = entries(*equation.implicit_diagonal, b);
      pass.start = entries(start, b);
      for (unsigned int m = 0; m < n_nodes(); ++m)
      {
        pass.forcing[m] = forced ? entries(*pass_forcing[m], b) : nullptr;
        pass.guess[m] = guess ? entries(guess(m), b) : nullptr;
        pass.values[m] = entries(values[m], b);
        pass.explicit_parts[m] = explicit_parts.empty() ? nullptr : entries(explicit_parts[m], b);
        pass.residuals[m] = entries(work[m], b);
      }
      kernels::pass_over(pass, with_sweep, entry_count(start, b));
    }
    squares.assign(pass.squares.begin() + tableau.first_unknown, pass.squares.begin() + n_nodes());
    squares.push_back(pass.end_square);
    has_residuals = true;
  }

  /// Given residuals in `work`, chooses the forcing with which the current values have them.
  void force_residuals()
  {
    forcing_from_residuals.apply();
    has_residuals = false;
  }

  /// Once after compute_residuals(): the largest of them, or NaN if any is.
  double residual_size()
  {
    if (!equation.residual_norm && grid.communicator().n_space_ranks() > 1)
      MPI_Allreduce(MPI_IN_PLACE, squares.data(), static_cast<int>(squares.size()), MPI_DOUBLE,
                    MPI_SUM, space());
    double largest = 0;
    for (unsigned int i = 0; i + 1 < squares.size(); ++i)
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

  /// After residual_size().
  double solution_size() const
  {
    return equation.residual_norm ? norm(mass_value(n_nodes() - 1))
                                  : std::sqrt(squares.back()) / norm_of_one;
  }

  /// A bound on the terms that cancel in a residual, and so on its rounding. Collective in space.
  double size_of_terms() const
  {
    double largest = 0;
    for (unsigned int m = tableau.first_unknown; m < n_nodes(); ++m)
    {
      double sum = norm(mass_value(m));
      if (forced && diagonal_step.is_source)
        sum += step_size * norm(*pass_forcing[m]);
      else if (forced)
        sum += norm(forcing[m]);
      for (const std::vector<VectorType> *parts : {&implicit_parts, &explicit_parts})
        sum += parts->empty() ? 0 : step_size * norm((*parts)[m]);
      largest = std::max(largest, sum);
    }
    return n_nodes() * (norm(mass_start()) + largest);
  }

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
  /// Whether pass_over_entries() applies.
  const bool entrywise;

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

  void plan_diagonal_step()
  {
    diagonal_step.n_nodes = n_nodes();
    diagonal_step.first_unknown = tableau.first_unknown;
    diagonal_step.is_source = finest && is_fused();
    for (const VectorType &vector : forcing)
      pass_forcing.push_back(&vector);
    for (unsigned int m = 0; m < n_nodes(); ++m)
      for (unsigned int j = 0; j < n_nodes(); ++j)
      {
        diagonal_step.integration[m][j] = step_size * tableau.integration[m][j];
        diagonal_step.implicit_weights[m][j] = step_size * tableau.implicit_weights[m][j];
      }
  }

  void plan_combinations()
  {
    residuals = forcing_from_residuals = new_combination();
    for (unsigned int m = tableau.first_unknown; m < n_nodes(); ++m)
    {
      add_unforced_residual(residuals.row(work[m]), m, 1);
      if (forced)
        residuals.plus(1, forcing[m]);
      residuals.measure();
    }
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
  /// Whether `work` holds the residuals of the current values, and `squares` their local sums and
  /// then that of the last value.
  bool has_residuals = false;
  std::vector<double> squares;
  Combination<VectorType> residuals, forcing_from_residuals, source_integral;
  kernels::DiagonalStep diagonal_step;
  std::vector<unsigned char> is_read;
  SourceShortcut source_shortcut;
  /// The vectors of `forcing`, or those of the shortcut.
  std::vector<const VectorType *> pass_forcing;
};
} // namespace pintoc::internal
