#pragma once

#include <pintoc/control/control_problem.h>
#include <pintoc/internal/control/completed_space.h>
#include <pintoc/internal/control/summed_objective.h>
#include <pintoc/internal/time/hierarchy_check.h>
#include <pintoc/internal/time/inspection.h>

namespace pintoc::internal
{
/// Checks the functions of a ControlProblem in one @p step. Collective in space; throws a Mistake.
template <typename VectorType>
void check_problem(const TimeGrid &grid, const ControlProblem<VectorType> &problem,
                   const PfasstSettings &settings, const unsigned int step, const bool all_solves)
{
  using P = Probe<VectorType>;
  const HierarchyCheck<VectorType> equation(grid, problem.state, settings, step,
                                            problem.initial_state, {true, all_solves});
  LevelCheck<VectorType> &level = *equation.finest;
  P &probe = level.probe;
  const TimePoint &point = equation.point;
  const ControlSpace<VectorType> space = completed(problem.control, problem.state.equations.back());
  const SummedObjective<VectorType> objective(
    problem.objective, problem.state.equations.back().reinit_vector, space.reinit_vector);
  const VectorType v = level.admissible();

  // A distributed control must meet the constraints of the state.
  const bool is_given = static_cast<bool>(problem.control.action);
  VectorType u = is_given ? make_vector(space.reinit_vector) : level.admissible(), adjoint = u;
  if (is_given)
    P::change(u, u, [&](double, double) { return probe.uniform(-1); });
  const auto action = [&](const VectorType &control, VectorType &load)
  { space.action(point, control, load); };
  probe.check_overwrites("ControlSpace::action", action, u);
  const VectorType load = probe.apply(action, u);
  space.adjoint_action(point, v, adjoint);
  const double expected = probe.dot(v, load), found = space.inner_product(adjoint, u);
  if (std::abs(found - expected) > 1e-5 * (probe.size_of_terms(v, load) + std::abs(expected)))
    throw Mistake(
      is_given
        ? "ControlSpace::adjoint_action must give inner_product(B* p, u) = p . B u, but " +
            wrong_by(found / expected) + "."
        : "ControlSpace::inner_product must be u . M v unless the other functions are given.");

  const auto compare = [&](const std::string &name, const auto &value, const VectorType &dual)
  {
    const auto [slope, doubt] = LevelCheck<VectorType>::slope(
      [&](const double length) { return value(P::sum(1, probe.state, length, v)); });
    const double given = probe.dot(v, dual);
    if (std::abs(given - slope) > 1e-4 * (probe.size_of_terms(v, dual) + std::abs(slope)) + doubt)
      throw Mistake(name + " " + wrong_by(given / slope) +
                    ", beside differences of the term's value.");
  };
  VectorType derivative = probe.zero();
  if (objective.running.value)
  {
    objective.running.derivative(point, probe.state, derivative);
    compare(
      "RunningTerm::derivative, which is a dual vector,",
      [&](const VectorType &y) { return objective.running.value(point, y); }, derivative);
  }
  if (objective.terminal.value && step + 1 == grid.n_steps())
  {
    objective.terminal.gradient(probe.state, derivative);
    compare("TerminalTerm::gradient, which is a primal vector,", objective.terminal.value,
            probe.mass(derivative));
  }
}

/// That for an Inspection. It keeps a copy of the problem only if that is to be checked.
template <typename VectorType>
Inspection::Check problem_check(const TimeGrid &grid, const ControlProblem<VectorType> &problem,
                                const PfasstSettings &settings)
{
  if (!problem.state.equations.back().is_checked)
    return nullptr;
  return [grid, problem, settings](const unsigned int step)
  { check_problem(grid, problem, settings, step, false); };
}
} // namespace pintoc::internal
