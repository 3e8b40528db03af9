#pragma once

#include <pintoc/internal/step/anderson.h>
#include <pintoc/internal/step/level.h>
#include <pintoc/step/sweeper_type.h>

#include <optional>

namespace pintoc::internal
{
/**
 * The implicit work at one node of a sweep, which is all that the sweepers differ in. The
 * right-hand side is in the level's `work`; for all but IMEX it includes gamma F_E of the old
 * value.
 */
template <typename VectorType>
class NodeSolver
{
public:
  NodeSolver(Level<VectorType> &level, const SweeperType chosen)
    : type(level.equation.explicit_function ? chosen : SweeperType::imex), level(level)
  {
    if (type == SweeperType::imex)
      return;
    AssertThrow(level.equation.solve_reaction, ExcMissingFunction("solve_reaction"));
    previous = level.start;
    if (type != SweeperType::implicit)
      return;
    base = level.start;
    anderson.emplace(level.start, level.space());
  }

  /// Updates the node's value, and leaves the F that the later nodes of this sweep are to use.
  void solve(const unsigned int m, const double gamma, const double tolerance)
  {
    if (type == SweeperType::implicit)
      return solve_coupled(m, gamma, tolerance);
    solve_diffusion(m, gamma, tolerance);
    if (type == SweeperType::imex)
      return level.evaluate(m);
    // F_I of the value before the reaction's solve: after it, stiff modes would converge slowly.
    if (m + 1 < level.n_nodes())
      level.equation.implicit_function(level.point(m), level.values[m], level.implicit_parts[m]);
    solve_reaction(m, gamma);
    level.evaluate_explicit(m);
  }

  void finish_sweep()
  {
    if (type == SweeperType::misdc_lagged || type == SweeperType::misdc_newton)
      for (unsigned int m = level.tableau.first_unknown; m < level.n_nodes(); ++m)
        level.evaluate_implicit(m);
  }

  const SweeperType type;

private:
  void solve_diffusion(const unsigned int m, const double gamma, const double tolerance)
  {
    if (type != SweeperType::imex)
      assign(previous, level.values[m]);
    level.equation.solve_implicit(level.point(m), gamma, level.work[m], level.values[m], tolerance);
  }

  void solve_reaction(const unsigned int m, const double gamma)
  {
    level.equation.solve_reaction(level.point(m), gamma, previous, level.values[m],
                                  type == SweeperType::misdc_lagged);
  }

  /// Solves M y - gamma (F_I + F_E)(y) = base, with the splitting as the preconditioner.
  void solve_coupled(const unsigned int m, const double gamma, const double tolerance)
  {
    // Whatever is left after these shows in the collocation residual, and the next sweep goes on.
    constexpr unsigned int max_iterations = 30;
    VectorType &rhs = level.work[m];
    assign(base, 1, rhs, -gamma, level.explicit_parts[m]);
    anderson->restart();
    for (unsigned int k = 0; k < max_iterations; ++k)
    {
      solve_diffusion(m, gamma, 0.1 * tolerance);
      solve_reaction(m, gamma);
      anderson->improve(previous, level.values[m]);
      level.evaluate(m);

      assign(rhs, 1, base, gamma, level.explicit_parts[m]);
      VectorType &defect = previous;
      assign(defect, 1, rhs, gamma, level.implicit_parts[m]);
      assign(defect, 1, defect, -1, level.mass_value(m));
      if (const double size = level.norm(defect); size <= tolerance || !std::isfinite(size))
        return;
    }
  }

  Level<VectorType> &level;
  VectorType previous, base;
  std::optional<Anderson<VectorType>> anderson;
};
} // namespace pintoc::internal
