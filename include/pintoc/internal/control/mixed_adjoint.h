#pragma once

#include <pintoc/internal/control/defect_propagator.h>
#include <pintoc/internal/control/repeated_solve.h>
#include <pintoc/internal/time/sequential_solver.h>

#include <optional>

namespace pintoc::internal
{
/**
 * The mixed approach (Götschel and Minion, 4.2.3): p = local part + defect. In each step the local
 * part solves the adjoint equation from the terminal value 0, and needs no messages. The defect
 * solves the homogeneous equation from the true terminal value, and travels backward.
 */
template <typename VectorType>
class MixedAdjoint
{
public:
  /// @p level is the index of the finest one, and @p prepare what the adjoint's steps need first.
  MixedAdjoint(RepeatedSolve<VectorType> &adjoint, const unsigned int level,
               const PrepareStep &prepare, const ReducedFunctionalSettings &settings)
    : solver(adjoint.evolution), solution(adjoint.solution), warm_start(settings.warm_start)
  {
    if (HomogeneousStep<VectorType>::applies(adjoint.equation, solver.rule(), settings.defect))
      relay.emplace(adjoint.solver, solver.grid(),
                    std::make_unique<DefectPropagator<VectorType>>(
                      solver.grid(), adjoint.equation, Tableau(solver.rule(), Direction::backward),
                      level, local_parts(), settings));
    if (relay)
      relay->prepare_steps_with(prepare);
    AssertThrow(relay || settings.defect == DefectPropagation::collocation,
                ExcInput("ReducedFunctionalSettings::defect: the exponential needs a linear "
                         "equation with constant coefficients and no reaction. Use collocation."));
  }

  /// Then solve_local_part() for each own step, as soon as its state is known, and finish().
  void begin()
  {
    start = warm_start && solved ? Start::warm : Start::cold;
    solved = false;
    solver.begin_separate_steps({&local_parts()}, start);
    if (start == Start::warm && !relay)
      solution.add(-1, local_parts());
  }

  void solve_local_part(const unsigned int step)
  {
    solver.solve_separate_step(step, {&local_parts()}, start);
  }

  /// Collective. Throws ExcSolveFailed.
  void finish(const VectorType &terminal_value)
  {
    solver.end_separate_steps();
    if (relay)
      propagate_defect(terminal_value);
    else
      iterate_on_defect(terminal_value);
    solved = true;
  }

private:
  /// Only a warm start needs the local parts again after the defect has been added.
  Trajectory<VectorType> &local_parts() { return warm_start ? kept_local_parts : solution; }

  /// This completes the solve of the local parts, so it adds only its time to the statistics.
  void propagate_defect(const VectorType &terminal_value)
  {
    relay->statistics() = {};
    relay->solve(terminal_value, {&solution, nullptr, nullptr, true}, Start::cold);
    solver.statistics().seconds += relay->statistics().seconds;
    solver.statistics().waiting_seconds += relay->statistics().waiting_seconds;
  }

  /**
   * With an operator that depends on the state, the defect takes PFASST. Iterating on p, from the
   * local parts plus the last defect, is the same as iterating on the defect alone.
   */
  void iterate_on_defect(const VectorType &terminal_value)
  {
    if (start == Start::warm)
      solution.add(1, kept_local_parts);
    else if (warm_start)
      solution = kept_local_parts;
    solver.solve(terminal_value, {&solution}, Start::warm);
  }

  EvolutionSolver<VectorType> &solver;
  Trajectory<VectorType> &solution;
  Trajectory<VectorType> kept_local_parts;
  bool warm_start, solved = false;
  Start start = Start::cold;
  /// Only for a linear equation with constant coefficients.
  std::optional<SequentialSolver<VectorType>> relay;
};
} // namespace pintoc::internal
