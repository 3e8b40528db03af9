#include "driver/problem/case.h"

#include <pintoc/internal/base/collective.h>
#include <pintoc/internal/base/vector_operations.h>

#include "driver/problem/frozen_target.h"
#include "driver/problem/term_context.h"
#include "space/capacity_mass.h"

namespace pintoc::internal
{
Case::Case(const CaseSettings &settings, const SpaceTimeCommunicator &communicator,
           const std::vector<double> &breakpoints, const Case *on_other_steps,
           const std::shared_ptr<const Discretization> &other_space)
  : settings(settings), given(settings),
    space(other_space ? other_space
          : on_other_steps != nullptr
            ? on_other_steps->space
            : settings.space.make(settings.problem, settings.domain, communicator)),
    typical_capacity(CapacityMass(*space).typical), problem{space->hierarchy(),
                                                            {},
                                                            {},
                                                            {},
                                                            space->point_values()},
    grid{*space, problem.state.equations.back(), make_steps(settings, communicator, breakpoints),
         settings.rules().back()},
    actuator(settings.control.make(*space, settings.problem.vocabulary(), settings.objective)),
    optimizer(settings.optimizer),
    bounds_on_state(state_bounds(settings.objective, settings.problem.vocabulary(), *space))
{
  const Vocabulary vocabulary = settings.problem.vocabulary();
  space->interpolate(given.initial_state, 0, problem.initial_state);
  given.check(settings, grid);
  add_source(grid.stored(given.source, &Discretization::integrate), problem.state.equations.back());
  measurements = settings.objective.sensors.make_term(*space);
  problem.control = actuator->control_space();
  control = Control(grid.time, grid.rule.size(),
                    problem.control.reinit_vector ? problem.control.reinit_vector
                                                  : grid.equation.reinit_vector);
  const DataFile &guess = settings.control.initial_guess_file;
  add_to_control(
    1, as_control(!guess.fields.empty()
                    ? guess.fields
                    : settings.control.fields("Control/Initial guess",
                                              settings.control.initial_guess, vocabulary)));
  if (is_given(settings.control.exact))
  {
    // This also finds a value that is not finite now, and not after the optimization.
    exact_control =
      as_control(settings.control.fields("Control/Exact", settings.control.exact, vocabulary));
    add_to_control(settings.control.initial_fraction, exact_control);
  }
  add_bounds(vocabulary);
  optimizer.entry_scales = settings.control.kind->entry_scales(*this);

  const ObjectiveSettings &objective = settings.objective;
  target = grid.stored(given.target);
  tracking.weight = objective.tracking_weight;
  tracking.terminal_weight = objective.terminal_weight;
  observe(settings, *space, tracking);
  if (!objective.terminal_target.empty())
    space->interpolate(given.terminal_target, grid.time.end_time(), tracking.terminal_target);

  further_terms = TermContext(settings, grid, *actuator, TermContext::Times::nodes).make_terms();

  if (on_other_steps != nullptr)
    coarse = on_other_steps->coarse;
  else if (settings.method.predicts_blocks || settings.method.has_coarse_model)
    coarse = coarsen(*space, settings.method.predicts_blocks ? communicator.n_time_ranks() : 1);

  if (settings.penalizes_state_bounds())
    penalty = std::make_unique<StatePenalty>(bounds_on_state, grid);
  // Without the target yet, but with all that decides whether the settings can take effect.
  make_functional(settings.functional);
  optimizer.is_quadratic = settings.method.is_quadratic;
  if ((objective.has_state_bounds() && !penalty) ||
      settings.formulation == Formulation::all_at_once)
    pose_all_at_once();
}

Hierarchy<DistributedVector> Case::levels_for(PfasstSettings &solver) const
{
  Hierarchy<DistributedVector> levels = problem.state;
  if (coarse && settings.method.predicts_blocks && solver.integrator == Integrator::direct)
  {
    add_coarse_level(*coarse, levels);
    solver.nodes = nodes_with_coarse_level(solver);
  }
  return levels;
}

void Case::make_functional(ReducedFunctionalSettings chosen)
{
  functional_settings = chosen;
  problem.objective = tracking_terms =
    tracking_objective(grid.equation, tracking, *settings.objective.control_cost);
  // The preconditioner damps with the equation's mass matrix, which holds the capacity.
  if (settings.objective.tracks_everywhere())
    problem.objective.tracking_weight = tracking.weight / (typical_capacity * typical_capacity);
  for (const auto &named : further_terms)
    problem.objective += named.second;
  problem.objective.sensor_term = measurements;
  problem.objective += smoothness = smoothness_objective(settings, *space);
  if (penalty)
    problem.objective.running_terms.push_back(penalty->term());
  coarse_model.reset();
  if (coarse && settings.method.has_coarse_model && chosen.solver.integrator == Integrator::direct)
    coarse_model = make_coarse_model(*this, tracking, chosen);
  optimizer.coarse_model = coarse_model.get();
  ControlProblem<DistributedVector> with_levels = problem;
  with_levels.state = levels_for(chosen.solver);
  functional =
    std::make_unique<ReducedFunctional<DistributedVector>>(grid.time, with_levels, chosen);
}

DistributedVector Case::control_vector() const
{
  return problem.control.reinit_vector ? make_vector(problem.control.reinit_vector) : grid.vector();
}

NodalData Case::as_control(const std::vector<ScalarField> &fields) const
{
  const NodalData data = grid.on_demand(*actuator, fields, control_vector());
  const bool is_zero =
    std::all_of(fields.begin(), fields.end(), std::mem_fn(&ScalarField::is_zero));
  return is_zero ? nullptr : data;
}

void Case::add_bounds(const Vocabulary &vocabulary)
{
  const auto bound = [&](const std::string &name, const std::string &list)
  {
    std::optional<Control> result;
    if (!is_given(list))
      return result;
    result.emplace(control) *= 0;
    if (const NodalData data = as_control(settings.control.fields(name, list, vocabulary)))
      grid.for_each_node([&](const TimePoint &point) { assign((*result)[point], data(point)); });
    return result;
  };
  optimizer.sparsity_cost = settings.objective.sparsity_cost;
  const auto &lower = optimizer.lower_bound =
    bound("Control/Lower bound", settings.control.lower_bound);
  const auto &upper = optimizer.upper_bound =
    bound("Control/Upper bound", settings.control.upper_bound);
  if (!lower || !upper)
    return;
  grid.for_each_node(
    [&](const TimePoint &point)
    {
      check_order_of_bounds((*lower)[point], (*upper)[point], grid.time.communicator(),
                            text("at t = ", point.time));
    });
}

void Case::add_to_control(const double factor, const NodalData &data)
{
  if (data)
    grid.for_each_node([&](const TimePoint &point)
                       { assign(control[point], 1, control[point], factor, data(point)); });
}

void Case::freeze_target(PfasstSettings solver)
{
  const Hierarchy<DistributedVector> levels = levels_for(solver);
  const FrozenTarget frozen(grid, levels, problem.initial_state, solver,
                            *settings.objective.freeze_time);
  target = frozen.target;
  if (is_given(settings.control.exact) || !settings.control.acts_everywhere())
    return;
  exact_control = [this, field = frozen.exact_control, value = control_vector()](
                    const TimePoint &point) mutable -> const DistributedVector &
  {
    actuator->from_field(field(point), value);
    return value;
  };
  if (!resumed)
    add_to_control(settings.control.initial_fraction, exact_control);
}

void Case::prepare(const ReducedFunctionalSettings &chosen)
{
  const ObjectiveSettings &objective = settings.objective;
  all_at_once.reset();
  functional.reset();
  if (objective.frozen() && !target)
    freeze_target(chosen.solver);
  tracking.target = target;
  const unsigned int last = grid.time.n_steps() - 1;
  if (objective.terminal_target.empty() && objective.terminal_weight != 0 && grid.time.owns(last))
  {
    tracking.terminal_target = grid.vector();
    grid.evaluate(target, last, 1, tracking.terminal_target);
  }
  make_functional(chosen);
}

void Case::pose_all_at_once()
{
  // J's distance from its minimum goes with the square of the gradient, as far as rounding allows.
  const double square = std::pow(settings.optimizer.gradient_tolerance, 2);
  const bool has_barrier = settings.control.has_bounds() || optimizer.sparsity_cost > 0 ||
                           settings.objective.has_state_bounds();
  AllAtOnceSettings data{settings.functional.solver, settings.optimizer.max_iterations};
  data.tolerance =
    std::max({square, std::min(data.tolerance, 1e6 * square), has_barrier ? 1e-9 : 1e-13});
  ControlProblem<DistributedVector> with_levels = problem;
  with_levels.state = levels_for(data.solver);
  Constraints<DistributedVector> constraints = bounds_on_state;
  constraints.lower_bound = optimizer.lower_bound;
  constraints.upper_bound = optimizer.upper_bound;
  constraints.sparsity_cost = optimizer.sparsity_cost;
  all_at_once = std::make_unique<AllAtOnce<DistributedVector>>(grid.time, with_levels, data,
                                                               std::move(constraints));
}

void Case::spend_iterations(const unsigned int count)
{
  OptimizerSettings rest = settings.optimizer;
  rest.max_iterations -= std::min(count, rest.max_iterations);
  Optimizer<Control> limited(rest);
  limited.lower_bound = std::move(optimizer.lower_bound);
  limited.upper_bound = std::move(optimizer.upper_bound);
  limited.entry_scales = std::move(optimizer.entry_scales);
  limited.sparsity_cost = optimizer.sparsity_cost;
  limited.is_quadratic = optimizer.is_quadratic;
  optimizer = std::move(limited);
}

double Case::control_convexity() const
{
  double sum = problem.objective.control_cost;
  for (const ControlTerm<DistributedVector> &term : problem.objective.control_terms)
    sum += term.convexity;
  return sum;
}

std::string Case::fault() const
{
  std::string found;
  for (const TimePoint &point : functional->time_points())
    if (grid.equation.find_fault && found.empty())
      found = grid.equation.find_fault(point, state()[point]);
  return first_message(grid.time.communicator().time(), found);
}

std::optional<double> Case::state_violation() const
{
  if (!settings.objective.has_state_bounds())
    return std::nullopt;
  return internal::state_violation(bounds_on_state, grid, view(state()));
}

void Case::before_each_solve(const std::function<void()> &hook)
{
  if (all_at_once)
    all_at_once->before_solve = hook;
  functional->before_solve = hook;
  if (coarse_model)
    coarse_model->before_solve = hook;
}

std::optional<double> Case::control_error() const
{
  if (!exact_control)
    return std::nullopt;
  // The exact control is costly to evaluate, so both integrands are formed in one pass.
  std::vector<double> exact_squares;
  DistributedVector difference = control_vector();
  const double error_square = functional->integrate(
    [&](const TimePoint &point)
    {
      const DistributedVector &exact = exact_control(point);
      exact_squares.push_back(problem.control.inner_product(exact, exact));
      assign(difference, 1, control[point], -1, exact);
      return problem.control.inner_product(difference, difference);
    });
  auto next = exact_squares.begin();
  const double exact_square = functional->integrate([&](const TimePoint &) { return *next++; });
  return exact_square > 0 ? std::optional(std::sqrt(error_square / exact_square)) : std::nullopt;
}

DistributedVector Case::control_at_start() const
{
  DistributedVector result = control_vector();
  if (!grid.time.owns(0))
    return result;
  grid.evaluate(view(control), 0, 0, result);
  // The nodes' polynomial need not keep to the bounds, so there the first node stands in.
  return settings.control.has_bounds() || settings.objective.sparsity_cost > 0 ? control(0, 0)
                                                                               : result;
}

DistributedVector Case::field_at_start(const std::string &name) const
{
  if (name == "state" || (name == "target" && settings.objective.frozen()))
    return problem.initial_state;
  DistributedVector result = grid.vector();
  if (grid.time.owns(0) && name == "control")
    actuator->as_field(control_at_start(), result);
  else if (grid.time.owns(0) && name != "multiplier")
    grid.evaluate(field(name), 0, 0, result);
  return result;
}

SolvedFields Case::solved_fields() const
{
  const auto for_each_step =
    [this](const std::vector<std::string> &names, const SolvedFields::Visitor &visit)
  {
    std::vector<NodalData> data(names.size());
    std::transform(names.begin(), names.end(), data.begin(),
                   [this](const std::string &name) { return field(name); });
    fail_together<ExcInput>(grid.time.communicator().time(),
                            [&]
                            {
                              for (const unsigned int step : grid.time.local_steps())
                                visit(step, data);
                            });
  };
  return {settings,
          grid,
          for_each_step,
          [this](const std::string &name, const NodalData &) { return field_at_start(name); },
          actuator.get(),
          view(control),
          control_at_start()};
}

NodalData Case::field(const std::string &name) const
{
  if (name == "state")
    return view(state());
  if (name == "adjoint")
    return view(all_at_once ? all_at_once->adjoint() : functional->adjoint());
  if (name == "multiplier" && all_at_once)
    return [this, capacities = space->point_capacities(), values = std::vector<double>(),
            scaled = grid.vector()](const TimePoint &point) mutable -> const DistributedVector &
    {
      // The library's is a density with respect to the equation's mass.
      space->get_point_values(all_at_once->state_multiplier()[point], values);
      kernels::multiply(values.data(), 1, values.data(), capacities.data(), capacities.size());
      space->set_point_values(values, scaled);
      return scaled;
    };
  if (name == "multiplier" && penalty)
    return penalty->multipliers_at(state());
  if (name == "target" && target)
    return target;
  if (name == "target" || name == "multiplier")
    return [zero = grid.vector()](const TimePoint &) -> const DistributedVector & { return zero; };
  return [this, value = grid.vector()](const TimePoint &point) mutable -> const DistributedVector &
  {
    actuator->as_field(control[point], value);
    return value;
  };
}
} // namespace pintoc::internal
