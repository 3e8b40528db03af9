#pragma once

#include <pintoc/control/reduced_functional.h>
#include <pintoc/internal/base/collective.h>
#include <pintoc/internal/control/completed_space.h>
#include <pintoc/internal/control/hessian_solves.h>
#include <pintoc/internal/control/linearization_point.h>
#include <pintoc/internal/control/mixed_adjoint.h>
#include <pintoc/internal/control/problem_check.h>
#include <pintoc/internal/control/repeated_solve.h>
#include <pintoc/internal/control/shifted_preconditioner.h>
#include <pintoc/internal/control/state_line.h>

namespace pintoc
{

/// The solves behind a ReducedFunctional, in the order that its GradientStrategy asks for.
template <typename VectorType>
struct ReducedFunctional<VectorType>::Implementation
{
  Implementation(const TimeGrid &grid, const ControlProblem<VectorType> &problem,
                 const AdditionalData &settings, const std::function<void()> &before_solve)
    : grid(grid), settings(settings), rules(settings.solver.rules(problem.state.equations.size())),
      weights(settings.quadrature_weights(rules.back())),
      space(internal::completed(problem.control, problem.state.equations.back())),
      objective(problem.objective, problem.state.equations.back().reinit_vector,
                space.reinit_vector),
      initial_state(problem.initial_state),
      state_scratch(internal::make_vector(problem.state.equations.back().reinit_vector)),
      control_scratch(internal::make_vector(space.reinit_vector)),
      sensors(!problem.objective.sensor_term.readings
                ? nullptr
                : std::make_unique<internal::SensorMisfit<VectorType>>(
                    problem.objective.sensor_term, grid, settings.solver, rules.back())),
      dirichlet(!space.dirichlet_shapes
                  ? nullptr
                  : std::make_unique<internal::DirichletControl<VectorType>>(
                      grid, settings.solver, rules.back(), problem.state.equations.back(), space)),
      state("state", grid, with_control(problem.state), settings, Direction::forward),
      norm(state.equation, grid.communicator().space()),
      linearization(grid, problem.state, rules, state.solution, rates),
      adjoint("adjoint", grid,
              with_running_cost(linearization.linearized(
                Direction::backward, settings.solver.sweeper != SweeperType::imex)),
              settings, Direction::backward),
      context{this->grid,     this->settings.solver, problem.state,  state.solution,
              rates,          evaluated_control,     space,          objective,
              points,         before_solve,          weights.back(), sensors.get(),
              dirichlet.get()},
      obstacle(internal::ShiftedPreconditioner<VectorType>::obstacle(context)),
      inspection(grid, false),
      check_functions(internal::problem_check(grid, problem, settings.solver))
  {
    distributed = !problem.control.adjoint_action;
    if (state.equation.varying_mass.derivative)
      time_derivative.emplace(grid, rules.back(), Direction::forward);
    settings.check(grid, problem.state.equations.size());
    AssertThrow(settings.preconditioner != Preconditioner::shifted || obstacle.empty(),
                ExcInput("ReducedFunctionalSettings::preconditioner: shifted " + obstacle + "."));
    AssertThrow((!sensors && !dirichlet) ||
                  settings.strategy == GradientStrategy::state_then_adjoint,
                ExcInput("ReducedFunctionalSettings::strategy: with a SensorTerm or "
                         "ControlSpace::dirichlet_shapes, it is only state then adjoint."));
    if (dirichlet)
      objective.require_variations();
    offer_source_shortcuts(problem.state.equations.back());
    const unsigned int finest = rules.size() - 1;
    const auto prepare = [this](const unsigned int step, const internal::Preparation purpose)
    { linearization.move_to(step, purpose); };
    adjoint.evolution.prepare_steps_with(prepare);
    if (settings.strategy == GradientStrategy::mixed)
      mixed.emplace(adjoint, finest, prepare, settings);
    for (const unsigned int step : grid.local_steps())
      for (unsigned int m = 0; m < weights.size(); ++m)
        points.push_back({grid.time(step, rules.back().nodes()[m]), step, m, finest});

    const double bytes =
      1. * sizeof(double) * grid.n_steps() * weights.size() * internal::entry_count(state_scratch);
    if (settings.extrapolates(internal::max_over(grid.communicator().all(), bytes)))
    {
      state.extrapolation.emplace();
      adjoint.extrapolation.emplace();
    }
  }

  Hierarchy<VectorType> with_control(Hierarchy<VectorType> hierarchy)
  {
    if (dirichlet)
      dirichlet->act_on(hierarchy.equations.back());
    // The functional checks the whole problem instead.
    hierarchy.equations.back().is_checked = false;
    auto &source = hierarchy.equations.back().source;
    source = [this, given = source](const TimePoint &point, VectorType &result)
    {
      space.action(point, (*control)[point], result);
      if (!given)
        return;
      given(point, state_scratch);
      internal::assign(result, 1, result, 1, state_scratch);
    };
    return hierarchy;
  }

  Hierarchy<VectorType> with_running_cost(Hierarchy<VectorType> hierarchy)
  {
    if (objective.running.derivative || sensors)
      hierarchy.equations.back().source = [this](const TimePoint &point, VectorType &result)
      {
        differentiate_cost(point, result);
        internal::assign(result, -1, result, 0, result);
      };
    return hierarchy;
  }

  /// That of the running terms and of the sensor term, with respect to the state at a node.
  void differentiate_cost(const TimePoint &point, VectorType &result)
  {
    if (objective.running.derivative)
      objective.running.derivative(point, state.solution[point], result);
    else
      internal::fill(result, 0);
    if (sensors)
      sensors->add_derivative(point, 1, pulls, result);
  }

  /// Whether a control term's own solve takes the place of Preconditioner::shifted.
  bool term_preconditions() const
  {
    return objective.control.solve && settings.preconditioner == Preconditioner::automatic;
  }

  void offer_source_shortcuts(const Equation<VectorType> &equation)
  {
    if (distributed && !equation.source && !equation.apply_mass)
      state.evolution.set_source_shortcut(
        {1,
         [this](const TimePoint &point, VectorType &) -> const VectorType &
         {
           internal::require_equal_sizes((*control)[point], state_scratch);
           return (*control)[point];
         }});
    adjoint.evolution.set_source_shortcut(
      {-1,
       [this](const TimePoint &point, VectorType &result) -> const VectorType &
       {
         differentiate_cost(point, result);
         return result;
       }});
  }

  bool has_terminal_term() const
  {
    return objective.terminal.value && grid.owns(grid.n_steps() - 1);
  }

  /// p(T) on the owner of the last step, and 0 elsewhere.
  const VectorType &terminal_value()
  {
    if (has_terminal_term())
      objective.terminal.gradient(state.solution[points.back()], state_scratch);
    internal::assign(state_scratch, has_terminal_term() ? -1 : 0, state_scratch, 0, state_scratch);
    return state_scratch;
  }

  void solve_state(const Control &given)
  {
    control = &given;
    adjoint_begun = false;
    if (dirichlet)
      move_dirichlet_values(given);
    const bool alongside = std::exchange(gradient_expected, false) && mixed;
    if (settings.strategy == GradientStrategy::simultaneous)
      return solve_simultaneously();
    if (!alongside)
    {
      state.solve(initial_state, {&state.solution, nullptr, nullptr});
      if (time_derivative)
        time_derivative->apply(state.solution, &initial_state, rates);
      return;
    }

    // A rank whose step is done early has time to spare, while later steps still iterate.
    mixed->begin();
    const auto solve_local_part = [this](const internal::StepValues<VectorType> &nodes)
    {
      const internal::Stopwatch watch;
      mixed->solve_local_part(nodes.step());
      state.evolution.statistics().seconds -= watch.seconds();
    };
    state.solve(initial_state, {&state.solution, nullptr, solve_local_part});
    adjoint_begun = true;
  }

  /// A guess with the old values would have no residual, and pass for the solution.
  void move_dirichlet_values(const Control &given)
  {
    dirichlet->applied = &given;
    if (state.solved)
      for (const TimePoint &point : points)
        state.equation.direct.impose_dirichlet_values(point, state.solution[point]);
  }

  void solve_simultaneously()
  {
    const Start state_start = state.begin(), adjoint_start = adjoint.begin();
    const auto forward =
      state.evolution.begin_iteration(initial_state, state.solution, state_start);
    const auto backward =
      adjoint.evolution.begin_iteration(terminal_value(), adjoint.solution, adjoint_start);
    while (!adjoint.solved)
    {
      if (!state.solved)
      {
        state.solved = forward->iterate(true);
        backward->refresh(terminal_value());
      }
      adjoint.solved = backward->iterate(state.solved);
    }
  }

  /// Solves for what is missing of the adjoint, and hands it to @p visit node by node.
  void solve_adjoint(const std::function<void(const TimePoint &, const VectorType &p)> &visit)
  {
    if (settings.storage == WarmStartStorage::coarsest)
    {
      adjoint.solution = {};
      return adjoint.solve(terminal_value(),
                           {nullptr, &coarsest_adjoint, internal::node_by_node<VectorType>(visit)});
    }
    if (mixed)
    {
      if (!std::exchange(adjoint_begun, false))
      {
        mixed->begin();
        for (const unsigned int step : grid.local_steps())
          mixed->solve_local_part(step);
      }
      mixed->finish(terminal_value());
    }
    else if (settings.strategy == GradientStrategy::state_then_adjoint)
      adjoint.solve(terminal_value(), {&adjoint.solution, nullptr, nullptr});
    for (const TimePoint &point : points)
      visit(point, adjoint.solution[point]);
  }

  /// To first order, a step's residual r changes J by p . r. This bounds that at one node.
  void weigh_residual(const unsigned int step, const VectorType &p)
  {
    const std::optional<double> residual = state.evolution.final_residual(step);
    if (!residual)
      return;
    const auto &apply_mass = state.equation.apply_mass;
    if (apply_mass)
      apply_mass(p, state_scratch);
    const VectorType &dual = apply_mass ? state_scratch : p;
    if (const double size = norm(dual); size > 0)
      weighted_residuals +=
        *residual * internal::sum_over(norm.space, internal::local_dot(p, dual)) / size;
  }

  /**
   * Collective: what J would gain if each block of steps started where the one before it ends. That
   * is -p . M jump to first order. With the adjoint of a nearby control, the rest is of second
   * order.
   */
  double effect_of_jumps()
  {
    const auto forward = state.evolution.block(), backward = adjoint.evolution.block();
    if (!forward || !backward || !adjoint.solved)
      return 0;
    internal::times_mass(state.equation.apply_mass, forward->jump, state_scratch);
    return -internal::sum_over(grid.communicator().all(),
                               internal::local_dot(backward->end_value, state_scratch));
  }

  /// Runs a solve, and has a failure name the function at fault.
  template <typename Work>
  void run_solve(const Work &work)
  {
    grid.communicator().guarded(
      [&]
      {
        context.announce_solve();
        inspection.watch(work, check_functions, state.evolution.loads_steps());
      });
  }

  /// The size of the terms in J, before they cancel.
  double cost_scale() const { return std::max(std::abs(state_cost), cost_of_zero.value_or(0)); }

  void check(const Control &given) const
  {
    AssertThrow(given.fits(grid, weights.size()),
                ExcInput("The control has other steps or nodes; start from zero_control()."));
  }

  TimeGrid grid;
  AdditionalData settings;
  std::vector<Collocation> rules;
  std::vector<double> weights;
  std::vector<TimePoint> points;
  ControlSpace<VectorType> space;
  internal::SummedObjective<VectorType> objective;
  VectorType initial_state, state_scratch, control_scratch;

  /// Each is null if the problem has none.
  std::unique_ptr<internal::SensorMisfit<VectorType>> sensors;
  std::unique_ptr<internal::DirichletControl<VectorType>> dirichlet;

  /// For each reading, from the latest value().
  std::vector<double> predictions, pulls;
  /// The control of the state solve under way.
  const Control *control = nullptr;
  /// A copy of that of the latest value(), if a control term needs it.
  Control evaluated_control;
  double value = 0;
  /// Whether B* p is p itself.
  bool distributed = false;

  internal::RepeatedSolve<VectorType> state;

  /// Both serve only a mass that depends on the state.
  Trajectory<VectorType> rates;
  std::optional<internal::TimeDerivative<VectorType>> time_derivative;

  internal::DualNorm<VectorType> norm;
  internal::LinearizationPoint<VectorType> linearization;
  internal::RepeatedSolve<VectorType> adjoint;
  Trajectory<VectorType> coarsest_adjoint;
  std::optional<internal::MixedAdjoint<VectorType>> mixed;
  /// The second: whether the mixed approach's local parts were solved alongside the latest state.
  bool gradient_expected = false, adjoint_begun = false;

  internal::LinearContext<VectorType> context;
  std::string obstacle;
  internal::Inspection inspection;
  const internal::Inspection::Check check_functions;
  /// Set up at their first use.
  std::optional<internal::HessianSolves<VectorType>> hessian;
  std::optional<internal::ShiftedPreconditioner<VectorType>> preconditioner;
  /// Of the latest value(): the control's norm, and the terms of J that depend on the state.
  double control_norm = 0, state_cost = 0;
  /// The part of the latest value() that makes up for jumps between blocks of steps.
  double jump_correction = 0;
  /// What the adjoint at the same control adds to that.
  double late_correction = 0;
  /// What the state 0 costs, which is the size of the terms that cancel in a small misfit.
  std::optional<double> cost_of_zero;
  double first_control_cost = 0;
  /// This rank's share of ErrorBounds::solver_error, from the latest gradient().
  double weighted_residuals = 0;
};

} // namespace pintoc
