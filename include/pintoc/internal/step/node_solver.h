#pragma once

#include <pintoc/internal/step/anderson.h>
#include <pintoc/internal/step/level.h>
#include <pintoc/step/sweeper_type.h>

#include <optional>

namespace pintoc::internal
{
/**
 * The implicit work at one node of a sweep, which is all that the SweeperTypes differ in. For
 * all but IMEX, the right-hand side includes gamma F_E of the old value.
 */
template <typename VectorType>
class NodeSolver
{
public:
  NodeSolver(Level<VectorType> &level, const SweeperType chosen)
    : type(level.equation.explicit_function ? chosen : SweeperType::imex), level(level),
      nodes(level.nodes), functions(level.functions)
  {
    if (type == SweeperType::imex)
      return;
    AssertThrow(level.equation.solve_reaction, ExcMissingFunction("solve_reaction"));
    previous = nodes.start;
    if (type != SweeperType::implicit)
      return;
    base = nodes.start;
    anderson.emplace(nodes.start, level.norm.space);
  }

  /// Updates the node's value, and leaves the F that the later nodes of this sweep are to use.
  /// It may overwrite @p rhs.
  void solve(const unsigned int m, const double gamma, VectorType &rhs, const double tolerance)
  {
    if (type == SweeperType::implicit)
      return solve_coupled(m, gamma, rhs, tolerance);
    solve_diffusion(m, gamma, rhs, tolerance);
    if (type == SweeperType::imex)
      return functions.evaluate(m);
    // F_I of the value before the reaction's solve: after it, stiff modes would converge slowly.
    if (m + 1 < nodes.n_nodes())
      level.equation.implicit_function(nodes.point(m), nodes.values[m],
                                       functions.implicit_parts[m]);
    solve_reaction(m, gamma);
    functions.evaluate_explicit(m);
  }

  void finish_sweep()
  {
    if (type == SweeperType::misdc_lagged || type == SweeperType::misdc_newton)
      for (unsigned int m = nodes.tableau.first_unknown; m < nodes.n_nodes(); ++m)
        functions.evaluate_implicit(m);
  }

  const SweeperType type;

private:
  void solve_diffusion(const unsigned int m, const double gamma, const VectorType &rhs,
                       const double tolerance)
  {
    if (type != SweeperType::imex)
      assign(previous, nodes.values[m]);
    level.equation.solve_implicit(nodes.point(m), gamma, rhs, nodes.values[m], tolerance);
  }

  void solve_reaction(const unsigned int m, const double gamma)
  {
    level.equation.solve_reaction(nodes.point(m), gamma, previous, nodes.values[m],
                                  type == SweeperType::misdc_lagged);
  }

  /// Solves M y - gamma (F_I + F_E)(y) = base, with the splitting as the preconditioner.
  void solve_coupled(const unsigned int m, const double gamma, VectorType &rhs,
                     const double tolerance)
  {
    // Whatever is left after these shows in the collocation residual, and the next sweep goes on.
    constexpr unsigned int max_iterations = 30;
    assign(base, 1, rhs, -gamma, functions.explicit_parts[m]);
    anderson->restart();
    for (unsigned int k = 0; k < max_iterations; ++k)
    {
      solve_diffusion(m, gamma, rhs, 0.1 * tolerance);
      solve_reaction(m, gamma);
      anderson->improve(&previous, &nodes.values[m]);
      functions.evaluate(m);

      assign(rhs, 1, base, gamma, functions.explicit_parts[m]);
      VectorType &defect = previous;
      assign(defect, 1, rhs, gamma, functions.implicit_parts[m]);
      assign(defect, 1, defect, -1, functions.mass_value(m));
      if (const double size = level.norm(defect); size <= tolerance || !std::isfinite(size))
        return;
    }
  }

  const Level<VectorType> &level;
  StepValues<VectorType> &nodes;
  NodeFunctions<VectorType> &functions;
  VectorType previous, base;
  std::optional<Anderson<VectorType>> anderson;
};
} // namespace pintoc::internal
