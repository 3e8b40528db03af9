#include "driver/problem/given_data.h"

#include <pintoc/internal/base/collective.h>
#include <pintoc/internal/base/vector_operations.h>
#include <pintoc/space/unknowns.h>

#include "driver/problem/derivative_check.h"
#include "space/capacity_mass.h"

namespace pintoc::internal
{
GivenData::GivenData(const CaseSettings &settings) : initial_state(settings.problem.initial_field())
{
  const Vocabulary vocabulary = settings.problem.vocabulary();
  const ObjectiveSettings &objective = settings.objective;
  const std::vector<bool> tracked = objective.tracked(vocabulary);
  source = parse_field("Problem/Source", settings.problem.source, vocabulary);
  target = objective.target_file.is_set()
             ? objective.target_file.fields[0]
             : parse_field("Objective/Target", objective.target, vocabulary, tracked);
  terminal_target =
    objective.terminal_target.empty()
      ? target
      : parse_field("Objective/Terminal target", objective.terminal_target, vocabulary, tracked);
}

void GivenData::check(const CaseSettings &settings, const SpaceTimeGrid &grid) const
{
  // These have the state's unit, from the most telling one on.
  std::vector<ScalarField> hints = {target, terminal_target};
  const ProblemSettings &equation = settings.problem;
  const std::vector<BoundaryConditions> conditions =
    settings.domain.conditions(equation.vocabulary(), equation.equations().components);
  for (const auto &part : conditions[0].dirichlet)
    hints.push_back(part.second);
  if (settings.objective.sensors.data)
    hints.push_back(ScalarField::constant(settings.objective.sensors.data->readings.back().value));
  if (!source.is_zero())
    hints.emplace_back().value =
      [this, factor = grid.time.end_time() / CapacityMass(grid.space).typical](
        const Position &place, const double time) { return factor * source.value(place, time); };
  DerivativeCheck(equation, grid).near_data(initial_state, hints);
  grid.for_each_node([&](const TimePoint &point) { grid.space.check_data(point.time); });
}

TimeGrid make_steps(const CaseSettings &settings, const SpaceTimeCommunicator &ranks,
                    const std::vector<double> &breakpoints)
{
  const auto pattern = settings.functional.solver.integrator == Integrator::direct
                         ? StepOwnership::Pattern::blocks
                         : StepOwnership::Pattern::cyclic;
  return breakpoints.empty()
           ? TimeGrid(ranks, 0, *settings.problem.end_time, settings.steps, pattern)
           : TimeGrid(ranks, breakpoints, pattern);
}

void add_source(const NodalData &loads, Equation<DistributedVector> &equation)
{
  if (!loads)
    return;
  equation.source =
    [loads, boundary_load = equation.source](const TimePoint &point, DistributedVector &result)
  {
    if (boundary_load)
      boundary_load(point, result);
    assign(result, 1, loads(point), boundary_load ? 1 : 0, result);
  };
}

void observe(const CaseSettings &settings, const Discretization &space,
             Tracking<DistributedVector> &terms)
{
  const ObjectiveSettings &objective = settings.objective;
  if (objective.tracks_everywhere())
    return observe_everywhere(terms, space);
  const Vocabulary vocabulary = settings.problem.vocabulary();
  observe_region(terms, space,
                 make_region("Objective/Region",
                             {vocabulary, objective.region, false, objective.tracked(vocabulary)},
                             space));
}

Objective<DistributedVector> smoothness_objective(const CaseSettings &settings,
                                                  const Discretization &space)
{
  Objective<DistributedVector> result;
  if (settings.objective.smoothness_cost == 0)
    return result;
  ControlTerm<DistributedVector> &term = result.control_terms.emplace_back(
    smoothness_term(space, settings.control.weights(space, settings.problem.vocabulary()),
                    settings.objective.smoothness_cost));
  if (settings.functional.preconditioner != Preconditioner::automatic)
    term.solve = nullptr;
  return result;
}

void check_order_of_bounds(const DistributedVector &lower, const DistributedVector &upper,
                           const SpaceTimeCommunicator &ranks, const std::string &place)
{
  const bool ordered = std::equal(lower.begin(), lower.end(), upper.begin(), std::less_equal<>());
  AssertThrow(!on_any_rank(ranks.space(), !ordered),
              ExcInput("Control/Lower bound: it lies above Control/Upper bound " + place + "."));
}
} // namespace pintoc::internal
