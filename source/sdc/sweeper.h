#pragma once

#include <deal.II/lac/solver_control.h>

#include "base/text.h"
#include "sdc/level.h"

#include <limits>
#include <string>

namespace pintoc::internal
{
/**
 * One IMEX correction of all nodes of a level. With the LU weights Q_I and forward Euler's Q_E,
 * node m solves
 *
 *   M y_m - dt Q_I,mm F_I(y_m) = M y_start + b_m + dt [(Q - Q_I) F_I + (Q - Q_E) F_E]_m  (old F)
 *                                + dt sum_{j < m} [Q_I,mj F_I,j + Q_E,mj F_E,j]          (new F).
 */
template <typename VectorType>
class Sweeper
{
public:
  explicit Sweeper(Level<VectorType> &level) : level(level), new_terms(level.n_nodes())
  {
    const Tableau &tableau = level.tableau;
    for (unsigned int m = tableau.first_unknown; m < level.n_nodes(); ++m)
    {
      old_terms.row(level.work[m]).plus(1, level.mass_start());
      if (level.forced)
        old_terms.plus(1, level.forcing[m]);
      if (m > tableau.first_unknown)
        new_terms[m].row(level.work[m]).plus(1, level.work[m]);
      for (unsigned int j = 0; j < level.n_nodes(); ++j)
      {
        // F at a node that holds the initial value is the same before and after.
        const bool changes = j >= tableau.first_unknown;
        const double q = tableau.integration[m][j];
        const double q_implicit = tableau.implicit_weights[m][j];
        const double q_explicit = changes ? tableau.explicit_weights[m][j] : 0;
        level.add_functions(old_terms, j, q - q_implicit, q - q_explicit);
        if (changes && j < m)
          level.add_functions(new_terms[m], j, q_implicit, q_explicit);
      }
    }
  }

  /// If an implicit solve gives up, the values become NaN and @p failure gets the reason.
  void sweep(const double solve_tolerance, std::string &failure)
  {
    old_terms.apply();
    for (unsigned int m = level.tableau.first_unknown; m < level.n_nodes(); ++m)
    {
      new_terms[m].apply();
      solve(m, solve_tolerance, failure);
      level.evaluate(m);
    }
  }

private:
  void solve(const unsigned int m, const double tolerance, std::string &failure)
  {
    try
    {
      if (failure.empty())
        level.equation.solve_implicit(level.point(m),
                                      level.step_size * level.tableau.implicit_weights[m][m],
                                      level.work[m], level.values[m], tolerance);
    }
    catch (const ExcSolveFailed &error)
    {
      failure = text("an implicit solve failed: ", error.what());
    }
    catch (const dealii::SolverControl::NoConvergence &error)
    {
      failure = text("an implicit solve stopped at residual ", error.last_residual, " after ",
                     error.last_step, " iterations");
    }
    if (!failure.empty())
      fill(level.values[m], std::numeric_limits<double>::quiet_NaN());
  }

  Level<VectorType> &level;
  Combination<VectorType> old_terms;
  std::vector<Combination<VectorType>> new_terms;
};
} // namespace pintoc::internal
