#pragma once

#include <pintoc/internal/step/diagonal_pass.h>
#include <pintoc/internal/step/implicit_solves.h>
#include <pintoc/internal/step/node_solver.h>
#include <pintoc/internal/step/sweeper.h>

#include <limits>
#include <optional>

namespace pintoc::internal
{
/**
 * The sweeper for any equation, whose sums over the nodes are planned once as Combinations. With
 * the LU weights Q_I and forward Euler's Q_E, IMEX solves at node m
 *
 *   M y_m - dt Q_I,mm F_I(y_m) = M y_start + b_m + dt [(Q - Q_I) F_I + (Q - Q_E) F_E]_m  (old F)
 *                                + dt sum_{j < m} [Q_I,mj F_I,j + Q_E,mj F_E,j]          (new F).
 *
 * The other SweeperTypes take Q_I for Q_E, and leave its diagonal term to the NodeSolver.
 */
template <typename VectorType>
class PlannedSweeper : public Sweeper<VectorType>
{
  using Base = Sweeper<VectorType>;

public:
  using Base::level;

  PlannedSweeper(Level<VectorType> &level, const SweeperType type)
    : Base(level), tableau(level.nodes.tableau), solver(level, type),
      explicit_weights(solver.type == SweeperType::imex ? tableau.explicit_weights
                                                        : tableau.implicit_weights),
      first(tableau.first_unknown), right_sides(level.nodes.values),
      old_terms(level.functions.new_combination()), source_integral(old_terms),
      residuals(old_terms), new_terms(tableau.size(), old_terms)
  {
    if (this->has_source())
      plan_source_integral();
    if (DiagonalPass<VectorType>::applies(level))
      diagonal_pass.emplace(level);
    for (unsigned int m = first; m < tableau.size(); ++m)
    {
      plan_residual(m);
      plan_old_terms(m);
      plan_new_terms(new_terms[m], m);
    }
  }

  void take_guess(const typename Base::Guess &guess) override
  {
    level.nodes.load_unknowns(guess, level.nodes.start);
    level.evaluate_start();
    level.evaluate_unknowns();
  }

  void sweep(const double solve_tolerance, std::string &failure) override
  {
    level.residuals.are_current = false;
    old_terms.apply();
    for (unsigned int m = first; m < tableau.size(); ++m)
    {
      new_terms[m].apply();
      if (level.equation.implicit_diagonal)
        level.functions.evaluate(m);
      else
        solve(m, solve_tolerance, failure);
    }
    solver.finish_sweep();
  }

private:
  void sample_source() override
  {
    for (unsigned int m = 0; m < sources.size(); ++m)
      level.equation.source(level.nodes.point(m), sources[m]);
    source_integral.apply();
  }

  void form_residuals() override
  {
    if (diagonal_pass)
      return diagonal_pass->run(false);
    residuals.apply();
    residuals.get_squares(level.residuals.squares);
    const VectorType &last = level.functions.mass_value(tableau.size() - 1);
    const bool is_wanted = level.nodes.is_finest() && level.norm.is_euclidean();
    level.residuals.squares.push_back(is_wanted ? local_dot(last, last) : 0);
  }

  void plan_source_integral()
  {
    sources = level.forcing = level.nodes.values;
    for (unsigned int m = first; m < tableau.size(); ++m)
    {
      source_integral.row(level.forcing[m]);
      for (unsigned int j = 0; j < tableau.size(); ++j)
        source_integral.plus_rate(tableau.integration[m][j], sources[j]);
    }
  }

  void plan_residual(const unsigned int m)
  {
    level.functions.add_unforced_residual(residuals.row(level.residuals.at_nodes[m]), m, 1);
    if (!level.forcing.empty())
      residuals.plus(1, level.forcing[m]);
    residuals.measure();
  }

  void plan_old_terms(const unsigned int m)
  {
    old_terms.row(right_sides[m]).plus(1, level.functions.mass_start());
    if (!level.forcing.empty())
      old_terms.plus(1, level.forcing[m]);
    // F at a node that holds the initial value is the same before and after.
    for (unsigned int j = 0; j < tableau.size(); ++j)
      level.functions.add_to(old_terms, j,
                             tableau.integration[m][j] - tableau.implicit_weights[m][j],
                             tableau.integration[m][j] - (j < first ? 0 : explicit_weights[m][j]));
  }

  /// Completes the right-hand side of node m. With a diagonal, the same row solves for the node.
  void plan_new_terms(Combination<VectorType> &terms, const unsigned int m)
  {
    const bool diagonal = level.equation.implicit_diagonal != nullptr;
    if (m == first && !diagonal && solver.type == SweeperType::imex)
      return;
    terms.row(diagonal ? level.nodes.values[m] : right_sides[m]).plus(1, right_sides[m]);
    for (unsigned int j = first; j < m; ++j)
      level.functions.add_to(terms, j, tableau.implicit_weights[m][j], explicit_weights[m][j]);
    level.functions.add_to(terms, m, 0, explicit_weights[m][m]);
    if (diagonal)
      terms.solve_shifted(tableau.implicit_weights[m][m]);
  }

  void solve(const unsigned int m, const double tolerance, std::string &failure)
  {
    const double gamma = level.nodes.step_size * tableau.implicit_weights[m][m];
    if (failure.empty())
      failure = failure_of([&] { solver.solve(m, gamma, right_sides[m], tolerance); });
    if (failure.empty())
      return;
    fill(level.nodes.values[m], std::numeric_limits<double>::quiet_NaN());
    level.functions.evaluate(m);
  }

  const Tableau &tableau;
  NodeSolver<VectorType> solver;
  const Matrix &explicit_weights;
  unsigned int first;
  std::vector<VectorType> right_sides, sources;
  Combination<VectorType> old_terms, source_integral, residuals;
  std::vector<Combination<VectorType>> new_terms;
  /// Where it applies, it forms the residuals faster than their Combination does.
  std::optional<DiagonalPass<VectorType>> diagonal_pass;
};
} // namespace pintoc::internal
