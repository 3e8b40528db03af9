#include "driver/case.h"

#include "base/vector_operations.h"
#include "driver/frozen_target.h"
#include "sdc/mass.h"

namespace pintoc::internal
{
Case::Case(const CaseSettings &settings, const SpaceTimeCommunicator &communicator)
  : settings(settings), space(settings.space.make(settings.problem, settings.domain, communicator)),
    problem{space->hierarchy(), {}, {}, {}}, grid{*space, problem.state.equations.back(),
                                                  TimeGrid(communicator, 0,
                                                           *settings.problem.end_time,
                                                           settings.steps),
                                                  settings.rules().back()},
    control(grid.trajectory())
{
  const Vocabulary vocabulary = settings.problem.vocabulary();
  const auto parsed = [&](const std::string &name, const std::string &formula)
  { return Expression(name, formula, vocabulary).as_field(); };

  const ScalarField initial_state = parsed("Problem/Initial state", settings.problem.initial_state);
  space->interpolate(initial_state, 0, problem.initial_state);
  settings.problem.reaction.verify(vocabulary, *space, communicator.space(), grid.time.end_time(),
                                   initial_state);
  grid.for_each_node([&](const TimePoint &point) { space->check_data(point.time); });
  add_source(grid.stored(parsed("Problem/Source", settings.problem.source)));
  add_to_control(1,
                 grid.on_demand(parsed("Control/Initial guess", settings.control.initial_guess)));
  if (settings.control.has_exact())
  {
    // This also finds a value that is not finite now, and not after the optimization.
    exact_control = grid.on_demand(parsed("Control/Exact", settings.control.exact));
    add_to_control(settings.control.initial_fraction, exact_control);
  }

  const ObjectiveSettings &objective = settings.objective;
  target = grid.stored(parsed("Objective/Target", objective.target));
  tracking.weight = objective.tracking_weight;
  tracking.terminal_weight = objective.terminal_weight;
  tracking.inner_product =
    problem.control.inner_product = [this](const DistributedVector &a, const DistributedVector &b)
  { return space->inner_product(a, b); };
  if (!objective.terminal_target.empty())
    space->interpolate(parsed("Objective/Terminal target", objective.terminal_target),
                       grid.time.end_time(), tracking.terminal_target);
}

void Case::add_source(const NodalData &source)
{
  if (!source)
    return;
  Equation<DistributedVector> &equation = problem.state.equations.back();
  equation.source = [source, apply_mass = equation.apply_mass, boundary_load = equation.source,
                     load = equation.source ? grid.vector() : DistributedVector()](
                      const TimePoint &point, DistributedVector &result) mutable
  {
    times_mass(apply_mass, source(point), result);
    if (!boundary_load)
      return;
    boundary_load(point, load);
    result += load;
  };
}

void Case::add_to_control(const double factor, const NodalData &data)
{
  if (data)
    grid.for_each_node([&](const TimePoint &point)
                       { assign(control[point], 1, control[point], factor, data(point)); });
}

void Case::prepare()
{
  const ObjectiveSettings &objective = settings.objective;
  if (objective.frozen())
  {
    const FrozenTarget frozen(grid, problem.state, problem.initial_state,
                              settings.functional.solver, *objective.freeze_time);
    target = frozen.target;
    if (!settings.control.has_exact())
    {
      exact_control = frozen.exact_control;
      add_to_control(settings.control.initial_fraction, exact_control);
    }
  }

  tracking.target = target;
  const unsigned int last = grid.time.n_steps() - 1;
  if (objective.terminal_target.empty() && objective.terminal_weight != 0 && grid.time.owns(last))
  {
    tracking.terminal_target = grid.vector();
    grid.evaluate(target, last, 1, tracking.terminal_target);
  }
  problem.objective = tracking_objective(grid.equation, tracking, *objective.control_cost);
  functional =
    std::make_unique<ReducedFunctional<DistributedVector>>(grid.time, problem, settings.functional);
}

std::optional<double> Case::control_error() const
{
  if (!exact_control)
    return std::nullopt;
  // The exact control is costly to evaluate, so both integrands are formed in one pass.
  std::vector<double> exact_squares;
  DistributedVector difference = grid.vector();
  const double error_square = functional->integrate(
    [&](const TimePoint &point)
    {
      const DistributedVector &exact = exact_control(point);
      exact_squares.push_back(space->inner_product(exact, exact));
      assign(difference, 1, control[point], -1, exact);
      return space->inner_product(difference, difference);
    });
  auto next = exact_squares.begin();
  const double exact_square = functional->integrate([&](const TimePoint &) { return *next++; });
  return exact_square > 0 ? std::optional(std::sqrt(error_square / exact_square)) : std::nullopt;
}

NodalData Case::field(const std::string &name) const
{
  if (name == "state")
    return view(functional->state());
  if (name == "adjoint")
    return view(functional->adjoint());
  return name == "control" ? view(control) : target;
}
} // namespace pintoc::internal
