#pragma once

#include <pintoc/base/trajectory.h>
#include <pintoc/equation/hierarchy.h>
#include <pintoc/step/solver_hooks.h>
#include <pintoc/time/settings.h>

#include <memory>

namespace pintoc
{
namespace internal
{
template <typename VectorType>
class EvolutionSolver;
}

/**
 * Solves an Equation M y' = F(t, y) + s(t) over a TimeGrid, with the parallel full approximation
 * scheme in space and time (PFASST; Emmett and Minion, 2012).
 *
 * On a step of size h from the value y_0, the unknowns are the values y_m at the nodes t_m of a
 * Collocation rule. They solve the implicit Runge-Kutta equations
 *
 *     M y_m = M y_0 + h sum_j Q_mj (F(t_j, y_j) + s(t_j)).
 *
 * These are not solved as one system. A *sweep* corrects one node after the other, with a solve
 * like that of a backward Euler step at each, and sweeps are repeated until the residual is small.
 * That is spectral deferred correction (SDC). Coarser levels, with fewer nodes or a coarser mesh,
 * correct the finest as in multigrid (MLSDC). PFASST lets R time ranks iterate on R consecutive
 * steps at once, each from the latest guess of its initial value.
 *
 * @code
 * Pfasst<VectorType>::AdditionalData data;
 * data.nodes = {2, 4};
 * Pfasst<VectorType> solver(grid, equation, data);
 *
 * VectorType y = initial_state;
 * solver.solve(y);
 *
 * Trajectory<VectorType> solution;
 * solver.solve(initial_state, solution);
 * @endcode
 *
 * The constructor and the solves are collective over time and space. Their results depend on the
 * layout of ranks only within the tolerance, and never on the timing of messages. To watch a solve,
 * set the functions of SolverHooks.
 */
template <typename VectorType>
class Pfasst : public SolverHooks<VectorType>
{
public:
  /// The settings, under deal.II's usual name.
  using AdditionalData = PfasstSettings;

  /**
   * Copies its arguments. Throws ExcInput if they do not go together, or if a function is missing.
   *
   * @param grid The steps, and the ranks that share them.
   * @param hierarchy The equation on each level. A single Equation converts to this.
   * @param data The nodes, the sweeper and the tolerances.
   * @param direction A backward solve starts at the end time.
   */
  Pfasst(const TimeGrid &grid, const Hierarchy<VectorType> &hierarchy,
         const AdditionalData &data = {}, Direction direction = Direction::forward);
  ~Pfasst();
  Pfasst(const Pfasst &) = delete;
  Pfasst &operator=(const Pfasst &) = delete;

  /**
   * Replaces the initial value @p y by the final one, on all ranks, and stores nothing else.
   * Throws ExcSolveFailed on all ranks if a step cannot be solved. That does no harm to the solver,
   * which can be used again.
   */
  void solve(VectorType &y);

  /**
   * The same solve, which keeps the values at the finest nodes of this rank's steps.
   *
   * @param initial_value It must have the right size on all ranks. Only the owner of the step that
   * is solved first needs the true values, and elsewhere they serve as a guess.
   * @param solution A cold start sizes it if need be. A warm start takes its first guess from it.
   * @param start Which of the two it is.
   */
  void solve(const VectorType &initial_value, Trajectory<VectorType> &solution,
             Start start = Start::cold);

  /// The rule of the finest level, at whose nodes a solution is given.
  const Collocation &collocation() const;

  /// The work of all solves so far.
  const SolverStatistics &statistics() const;

  /// @cond
  /// The object that does the work. It is for pintoc's own use, and may change in any release.
  internal::EvolutionSolver<VectorType> &evolution_solver() { return *solver; }
  /// @endcond

private:
  std::unique_ptr<internal::EvolutionSolver<VectorType>> solver;
};
} // namespace pintoc
