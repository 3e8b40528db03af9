#pragma once

#include <pintoc/control/reduced_functional.h>

#include "base/collective.h"
#include "control/control_problem.template.h"
#include "control/extrapolation.h"
#include "control/linearization_point.h"
#include "control/mixed_adjoint.h"
#include "control/simultaneous.h"

#include <cmath>

namespace pintoc
{
namespace internal
{
/// A solver with its latest solution, from which the next solve may start.
template <typename VectorType>
struct RepeatedSolve
{
  RepeatedSolve(const std::string &name, const TimeGrid &grid,
                const Hierarchy<VectorType> &hierarchy, const ReducedFunctionalSettings &settings,
                const Direction direction)
    : solver(grid, hierarchy, settings.solver, direction),
      controller(Controller<VectorType>::of(solver)), warm_start(settings.warm_start)
  {
    solver.name = name;
  }

  /// What a failed solve leaves behind is a worse guess than none.
  Start begin() { return std::exchange(solved, false) && warm_start ? Start::warm : Start::cold; }

  void solve(const VectorType &initial_value, const StepStorage<VectorType> &storage)
  {
    controller.solve(initial_value, storage, begin());
    solved = true;
  }

  /// Calls @p work, which solves for @p control, with the best guess there is.
  template <typename Work>
  void with_guess(const Functional<Trajectory<VectorType>> &space,
                  const Trajectory<VectorType> &control, const Work &work)
  {
    if (extrapolation)
      extrapolation->before_solve(space, control, solution);
    work();
    if (extrapolation)
      extrapolation->after_solve(solution);
  }

  Pfasst<VectorType> solver;
  Controller<VectorType> &controller;
  Trajectory<VectorType> solution;
  std::optional<Extrapolation<VectorType>> extrapolation;
  bool warm_start;
  bool solved = false;
};
} // namespace internal

template <typename VectorType>
struct ReducedFunctional<VectorType>::Implementation
{
  Implementation(const TimeGrid &grid, const ControlProblem<VectorType> &problem,
                 const AdditionalData &settings)
    : grid(grid), settings(settings), rules(settings.solver.rules(problem.state.equations.size())),
      weights(settings.quadrature_weights(rules.back())), objective(problem.objective),
      space(internal::completed(problem.control, problem.state.equations.back())),
      initial_state(problem.initial_state),
      state_scratch(internal::make_vector(problem.state.equations.back().reinit_vector)),
      control_scratch(internal::make_vector(space.reinit_vector)),
      state("state", grid, with_control(problem.state), settings, Direction::forward),
      linearization(grid, problem.state, rules, state.solution),
      adjoint(
        "adjoint", grid,
        with_running_cost(linearization.transposed(settings.solver.sweeper != SweeperType::imex)),
        settings, Direction::backward)
  {
    settings.check(grid, problem.state.equations.size());
    const auto require_pair = [](const auto &cost, const auto &derivative, const std::string &name,
                                 const std::string &suffix)
    {
      AssertThrow(cost || !derivative, ExcMissingFunction(name));
      AssertThrow(derivative || !cost, ExcMissingFunction(name + suffix));
    };
    require_pair(objective.running_cost, objective.running_cost_derivative,
                 "objective.running_cost", "_derivative");
    require_pair(objective.terminal_cost, objective.terminal_cost_gradient,
                 "objective.terminal_cost", "_gradient");

    if (settings.strategy == GradientStrategy::mixed)
      mixed.emplace(adjoint.controller, adjoint.solution, settings);
    adjoint.controller.prepare_step = [this](const unsigned int step)
    { linearization.move_to(step); };
    const unsigned int finest = rules.size() - 1;
    for (const unsigned int step : grid.local_steps())
      for (unsigned int m = 0; m < weights.size(); ++m)
        points.push_back({grid.time(step, rules.back().nodes()[m]), step, m, finest});

    const double bytes = 1. * sizeof(double) * points.size() * internal::entry_count(state_scratch);
    if (settings.extrapolates(internal::max_over(grid.communicator().all(), bytes)))
    {
      state.extrapolation.emplace();
      adjoint.extrapolation.emplace();
    }
  }

  Hierarchy<VectorType> with_control(Hierarchy<VectorType> hierarchy)
  {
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
    if (objective.running_cost_derivative)
      hierarchy.equations.back().source = [this](const TimePoint &point, VectorType &result)
      {
        objective.running_cost_derivative(point, state.solution[point], result);
        internal::assign(result, -1, result, 0, result);
      };
    return hierarchy;
  }

  bool has_terminal_term() const
  {
    return objective.terminal_cost && grid.owns(grid.n_steps() - 1);
  }

  /// p(T) on the owner of the last step, and 0 elsewhere.
  const VectorType &terminal_value()
  {
    if (has_terminal_term())
      objective.terminal_cost_gradient(state.solution[points.back()], state_scratch);
    internal::assign(state_scratch, has_terminal_term() ? -1 : 0, state_scratch, 0, state_scratch);
    return state_scratch;
  }

  void solve_state(const Control &given)
  {
    control = &given;
    adjoint_begun = false;
    const bool alongside = std::exchange(gradient_expected, false) && mixed;
    if (settings.strategy == GradientStrategy::simultaneous)
      return solve_simultaneously();
    if (!alongside)
      return state.solve(initial_state, {&state.solution, nullptr, nullptr});

    // A rank whose step is done early has time to spare, while later steps still iterate.
    mixed->begin();
    const auto solve_local_part = [this](const internal::Level<VectorType> &level)
    {
      const internal::Stopwatch watch;
      mixed->solve_local_part(level.point(0).step);
      state.controller.statistics.seconds -= watch.seconds();
    };
    state.solve(initial_state, {&state.solution, nullptr, solve_local_part});
    adjoint_begun = true;
  }

  void solve_simultaneously()
  {
    const Start state_start = state.begin(), adjoint_start = adjoint.begin();
    internal::Lockstep<VectorType> forward(state.controller, initial_state, state.solution,
                                           state_start);
    internal::Lockstep<VectorType> backward(adjoint.controller, terminal_value(), adjoint.solution,
                                            adjoint_start);
    while (!adjoint.solved)
    {
      if (!state.solved)
      {
        state.solved = forward.iterate(true);
        backward.refresh(terminal_value());
      }
      adjoint.solved = backward.iterate(state.solved);
    }
  }

  /// Solves for what is missing of the adjoint, and hands it to @p visit node by node.
  void solve_adjoint(const std::function<void(const TimePoint &, const VectorType &p)> &visit)
  {
    if (settings.storage == WarmStartStorage::coarsest)
    {
      const auto visit_step = [&](const internal::Level<VectorType> &level)
      {
        for (unsigned int m = 0; m < level.n_nodes(); ++m)
          visit(level.point(m), level.values[m]);
      };
      adjoint.solution = {};
      return adjoint.solve(terminal_value(), {nullptr, &coarsest_adjoint, visit_step});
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
  Objective<VectorType> objective;
  ControlSpace<VectorType> space;
  VectorType initial_state, state_scratch, control_scratch;
  /// The control of the state solve under way.
  const Control *control = nullptr;
  double value = 0;

  internal::RepeatedSolve<VectorType> state;
  internal::LinearizationPoint<VectorType> linearization;
  internal::RepeatedSolve<VectorType> adjoint;
  Trajectory<VectorType> coarsest_adjoint;
  std::optional<internal::MixedAdjoint<VectorType>> mixed;
  /// The second: whether the mixed approach's local parts were solved alongside the latest state.
  bool gradient_expected = false, adjoint_begun = false;
};

template <typename VectorType>
ReducedFunctional<VectorType>::ReducedFunctional(const TimeGrid &grid,
                                                 const ControlProblem<VectorType> &problem,
                                                 const AdditionalData &data)
  : implementation(std::make_unique<Implementation>(grid, problem, data))
{
}

template <typename VectorType>
ReducedFunctional<VectorType>::~ReducedFunctional() = default;

template <typename VectorType>
Trajectory<VectorType> ReducedFunctional<VectorType>::zero_control() const
{
  return Control(implementation->grid, implementation->weights.size(),
                 implementation->space.reinit_vector);
}

template <typename VectorType>
const std::vector<TimePoint> &ReducedFunctional<VectorType>::time_points() const
{
  return implementation->points;
}

template <typename VectorType>
double ReducedFunctional<VectorType>::integrate(
  const std::function<double(const TimePoint &)> &integrand) const
{
  const Implementation &self = *implementation;
  double sum = 0;
  for (const TimePoint &point : self.points)
    sum += self.weights[point.node] * integrand(point);
  return self.grid.step_size() * internal::sum_over(self.grid.communicator().time(), sum);
}

template <typename VectorType>
void ReducedFunctional<VectorType>::expect_gradient()
{
  implementation->gradient_expected = true;
}

template <typename VectorType>
double ReducedFunctional<VectorType>::value(const Control &control)
{
  Implementation &self = *implementation;
  self.check(control);
  self.state.with_guess(*this, control, [&] { self.solve_state(control); });

  const Objective<VectorType> &objective = self.objective;
  self.value = integrate(
    [&](const TimePoint &point)
    {
      const VectorType &u = control[point];
      return 0.5 * objective.control_cost * self.space.inner_product(u, u) +
             (objective.running_cost ? objective.running_cost(point, state()[point]) : 0);
    });
  if (objective.terminal_cost)
    self.value += internal::sum_over(
      self.grid.communicator().time(),
      self.has_terminal_term() ? objective.terminal_cost(state()[self.points.back()]) : 0);
  return self.value;
}

template <typename VectorType>
void ReducedFunctional<VectorType>::gradient(const Control &control, Control &result)
{
  Implementation &self = *implementation;
  self.check(control);
  AssertThrow(self.state.solved, ExcInput("gradient() needs value() at the same control first."));
  if (!result.fits(self.grid, self.weights.size()))
    result = zero_control();

  const auto assemble = [&](const TimePoint &point, const VectorType &p)
  {
    self.space.adjoint_action(point, p, self.control_scratch);
    internal::assign(result[point], self.objective.control_cost, control[point], -1,
                     self.control_scratch);
  };
  self.adjoint.with_guess(*this, control, [&] { self.solve_adjoint(assemble); });
}

template <typename VectorType>
double ReducedFunctional<VectorType>::inner_product(const Control &a, const Control &b) const
{
  return integrate([&](const TimePoint &point)
                   { return implementation->space.inner_product(a[point], b[point]); });
}

template <typename VectorType>
double ReducedFunctional<VectorType>::value_uncertainty() const
{
  // A squared misfit changes by the misfit times the state's error, which gathers over the steps.
  return implementation->grid.n_steps() * implementation->settings.solver.tolerance *
         std::sqrt(std::abs(implementation->value));
}

template <typename VectorType>
const Trajectory<VectorType> &ReducedFunctional<VectorType>::state() const
{
  return implementation->state.solution;
}

template <typename VectorType>
const Trajectory<VectorType> &ReducedFunctional<VectorType>::adjoint() const
{
  Implementation &self = *implementation;
  if (self.settings.storage == WarmStartStorage::coarsest && self.adjoint.solved &&
      self.adjoint.solution.n_nodes() == 0)
    self.adjoint.solver.solve(self.terminal_value(), self.adjoint.solution);
  return self.adjoint.solution;
}

template <typename VectorType>
Pfasst<VectorType> &ReducedFunctional<VectorType>::state_solver()
{
  return implementation->state.solver;
}

template <typename VectorType>
Pfasst<VectorType> &ReducedFunctional<VectorType>::adjoint_solver()
{
  return implementation->adjoint.solver;
}
} // namespace pintoc
