#pragma once

#include <pintoc/base/trajectory.h>
#include <pintoc/internal/step/step_values.h>

#include <cmath>
#include <cstdint>
#include <map>
#include <string>

namespace pintoc::internal
{
/// What becomes of the solved steps, and where a warm start finds its guess.
template <typename VectorType>
struct StepStorage
{
  Trajectory<VectorType> *finest = nullptr;
  /// The values restricted to the coarsest level. If it is given, a warm start uses these.
  Trajectory<VectorType> *coarsest = nullptr;
  /// Called after the step has been stored and handed on.
  std::function<void(const StepValues<VectorType> &)> on_solved = nullptr;
  /// Whether `finest` is the library's own, so that it may trade vectors with the solver.
  bool may_swap = false;
};

/// A StepStorage::on_solved that shows each node to @p visit, and refers to it.
template <typename VectorType>
auto node_by_node(const std::function<void(const TimePoint &, const VectorType &)> &visit)
{
  return [&visit](const StepValues<VectorType> &nodes)
  {
    for (unsigned int m = 0; m < nodes.n_nodes(); ++m)
      visit(nodes.point(m), nodes.values[m]);
  };
}

template <typename VectorType>
void store_step(const StepValues<VectorType> &nodes, Trajectory<VectorType> &solution)
{
  for (unsigned int m = 0; m < nodes.n_nodes(); ++m)
    assign(solution[nodes.point(m)], nodes.values[m]);
}

/// When an iteration has solved a step. It is enough to meet one of the three conditions.
struct Tolerances
{
  /// The residual is below this times the solution.
  double relative = 0;
  /// The residual is below this.
  double absolute = 0;
  /**
   * The residual is below `loose` times the solution, or times the attempt's largest residual, and
   * has fallen from that by the factor `reduction`.
   */
  double loose = 0, reduction = HUGE_VAL;
  /// Blocks of steps are also joined when their jumps are below this share of their latest change.
  double jumps = 0;

  /// The relative accuracy that holds whatever the guess was.
  double strict() const { return std::max(relative, std::isinf(reduction) ? loose : 0); }
};

/// The equation's source is `factor` times the vector that `sample` returns, which spares a pass.
template <typename VectorType>
struct SourceShortcut
{
  double factor = 1;
  /// Returns either @p scratch, or a vector that lasts through the step.
  std::function<const VectorType &(const TimePoint &, VectorType &scratch)> sample = nullptr;
};

/// The work of one rank's steps in the current solve. A solver that does not iterate leaves it 0.
struct StepTally
{
  std::uint64_t sweeps = 0, restarts = 0;
  /// The residuals that the steps would have been accepted with, and their solutions' sizes.
  double summed_goals = 0, summed_sizes = 0;
};

/**
 * Carries an equation through one step, from an initial value that is known, and sends nothing to
 * other time ranks. An EvolutionSolver calls begin_solve(), and then for each step begin_step(),
 * solve() and keep(). All functions are collective in space.
 */
template <typename VectorType>
class StepSolver
{
public:
  StepSolver() = default;
  virtual ~StepSolver() = default;
  StepSolver(const StepSolver &) = delete;
  StepSolver &operator=(const StepSolver &) = delete;

  /// The current step on the finest level. The caller puts the initial value into its `start`.
  virtual StepValues<VectorType> &nodes() = 0;

  /// The same on the coarsest level, for StepStorage::coarsest.
  virtual const StepValues<VectorType> &coarsest_nodes() { return nodes(); }

  virtual void begin_solve() { tally = {}; }

  /// Follows a solve that has succeeded on all ranks, with the mean size of its solution.
  virtual void end_solve(double /*mean_size*/) {}

  /// Moves to @p step, and samples what does not depend on the solution.
  virtual void begin_step(unsigned int step) = 0;

  /// Returns false if the step cannot be solved. It may start from the values in @p guess.
  virtual bool solve(const StepStorage<VectorType> *guess) = 0;

  /// After solve() has returned false: the cause, and what to try.
  virtual std::string failure() const = 0;

  /// After solve(): the next step's initial value. It is valid until keep().
  virtual const VectorType &end_value() = 0;

  /// After solve() and after the end value has been handed on, so slow work here delays no one.
  virtual void keep(const StepStorage<VectorType> &storage)
  {
    StepValues<VectorType> &solved = nodes();
    // Unless someone looks at the values, the solver needs them no longer and can give them away.
    if (storage.may_swap && storage.finest != nullptr && !storage.on_solved)
      for (unsigned int m = 0; m < solved.n_nodes(); ++m)
        swap_entries(solved.values[m], (*storage.finest)[solved.point(m)]);
    else if (storage.finest != nullptr)
      store_step(solved, *storage.finest);
    if (storage.on_solved)
      storage.on_solved(solved);
  }

  virtual void set_source_shortcut(const SourceShortcut<VectorType> & /*shortcut*/) {}

  Tolerances tolerances;
  StepTally tally;
  /// The residual with which an iteration last accepted each of this rank's steps.
  std::map<unsigned int, double> final_residuals;
};
} // namespace pintoc::internal
