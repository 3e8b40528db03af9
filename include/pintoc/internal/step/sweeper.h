#pragma once

#include <pintoc/internal/step/implicit_solves.h>
#include <pintoc/internal/step/node_solver.h>

#include <limits>
#include <string>

namespace pintoc::internal
{
/**
 * One correction of all nodes of a level. With the LU weights Q_I and forward Euler's Q_E, IMEX
 * solves at node m
 *
 *   M y_m - dt Q_I,mm F_I(y_m) = M y_start + b_m + dt [(Q - Q_I) F_I + (Q - Q_E) F_E]_m  (old F)
 *                                + dt sum_{j < m} [Q_I,mj F_I,j + Q_E,mj F_E,j]          (new F).
 *
 * The other sweepers take Q_I for Q_E, and leave its diagonal term to the NodeSolver.
 */
template <typename VectorType>
class Sweeper
{
public:
  Sweeper(Level<VectorType> &level, const SweeperType type)
    : level(level), solver(level, type),
      explicit_weights(solver.type == SweeperType::imex ? level.tableau.explicit_weights
                                                        : level.tableau.implicit_weights),
      first(level.tableau.first_unknown), diagonal(level.equation.implicit_diagonal),
      old_terms(level.new_combination()), new_terms(level.n_nodes(), old_terms)
  {
    if (level.is_fused())
      return;
    for (unsigned int m = first; m < level.n_nodes(); ++m)
      plan_old_terms(m);
    for (unsigned int m = first; m < level.n_nodes(); ++m)
      plan_new_terms(new_terms[m], m);
  }

  /// If an implicit solve gives up, the values become NaN and @p failure gets the reason.
  void sweep(const double solve_tolerance, std::string &failure)
  {
    if (level.is_fused())
      return level.pass_over_entries(true);
    old_terms.apply();
    for (unsigned int m = first; m < level.n_nodes(); ++m)
    {
      new_terms[m].apply();
      if (diagonal)
        level.evaluate(m);
      else
        solve(m, solve_tolerance, failure);
    }
    solver.finish_sweep();
  }

private:
  double gamma(const unsigned int m) const
  {
    return level.step_size * level.tableau.implicit_weights[m][m];
  }

  void plan_old_terms(const unsigned int m)
  {
    const Tableau &tableau = level.tableau;
    old_terms.row(level.work[m]).plus(1, level.mass_start());
    if (level.forced)
      old_terms.plus(1, level.forcing[m]);
    // F at a node that holds the initial value is the same before and after.
    for (unsigned int j = 0; j < level.n_nodes(); ++j)
      level.add_functions(old_terms, j, tableau.integration[m][j] - tableau.implicit_weights[m][j],
                          tableau.integration[m][j] - (j < first ? 0 : explicit_weights[m][j]));
  }

  /// Completes the right-hand side of node m. With a diagonal, the same row solves for the node.
  void plan_new_terms(Combination<VectorType> &terms, const unsigned int m)
  {
    if (m == first && !diagonal && solver.type == SweeperType::imex)
      return;
    terms.row(diagonal ? level.values[m] : level.work[m]).plus(1, level.work[m]);
    for (unsigned int j = first; j < m; ++j)
      level.add_functions(terms, j, level.tableau.implicit_weights[m][j], explicit_weights[m][j]);
    level.add_functions(terms, m, 0, explicit_weights[m][m]);
    if (diagonal)
      terms.solve_shifted(gamma(m));
  }

  void solve(const unsigned int m, const double tolerance, std::string &failure)
  {
    if (failure.empty())
      failure = failure_of([&] { solver.solve(m, gamma(m), tolerance); });
    if (failure.empty())
      return;
    fill(level.values[m], std::numeric_limits<double>::quiet_NaN());
    level.evaluate(m);
  }

  Level<VectorType> &level;
  NodeSolver<VectorType> solver;
  const Matrix &explicit_weights;
  unsigned int first;
  bool diagonal;
  Combination<VectorType> old_terms;
  std::vector<Combination<VectorType>> new_terms;
};
} // namespace pintoc::internal
