#pragma once

#include <pintoc/control/reduced_functional.h>

#include "base/collective.h"
#include "control/control_problem.template.h"
#include "control/linearization_point.h"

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
    : solver(grid, hierarchy, settings.solver, direction), warm_start(settings.warm_start)
  {
    solver.name = name;
  }

  void solve(const VectorType &initial_value)
  {
    // What a failed solve leaves behind is a worse guess than none.
    const Start start = warm_start && solved ? Start::warm : Start::cold;
    solved = false;
    solver.solve(initial_value, solution, start);
    solved = true;
  }

  Pfasst<VectorType> solver;
  Trajectory<VectorType> solution;
  bool warm_start;
  bool solved = false;
};
} // namespace internal

template <typename VectorType>
struct ReducedFunctional<VectorType>::Implementation
{
  Implementation(const TimeGrid &grid, const ControlProblem<VectorType> &problem,
                 const AdditionalData &settings)
    : grid(grid), tolerance(settings.solver.tolerance),
      rules(settings.solver.rules(problem.state.equations.size())),
      weights(settings.quadrature_weights(rules.back())), objective(problem.objective),
      space(internal::completed(problem.control, problem.state.equations.back())),
      initial_state(problem.initial_state),
      state_scratch(internal::make_vector(problem.state.equations.back().reinit_vector)),
      control_scratch(internal::make_vector(space.reinit_vector)),
      state("state", grid, with_control(problem.state), settings, Direction::forward),
      linearization(grid, problem.state, rules, state.solution),
      adjoint("adjoint", grid, with_running_cost(linearization.transposed()), settings,
              Direction::backward)
  {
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

    adjoint.solver.before_step = [this](const unsigned int step) { linearization.move_to(step); };
    const unsigned int finest = rules.size() - 1;
    for (const unsigned int step : grid.local_steps())
      for (unsigned int m = 0; m < weights.size(); ++m)
        points.push_back({grid.time(step, rules.back().nodes()[m]), step, m, finest});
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

  void check(const Control &given) const
  {
    AssertThrow(given.fits(grid, weights.size()),
                ExcInput("The control has other steps or nodes; start from zero_control()."));
  }

  TimeGrid grid;
  double tolerance;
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
double ReducedFunctional<VectorType>::value(const Control &control)
{
  Implementation &self = *implementation;
  self.check(control);
  self.control = &control;
  self.state.solve(self.initial_state);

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

  VectorType &terminal_value = self.state_scratch;
  if (self.has_terminal_term())
    self.objective.terminal_cost_gradient(state()[self.points.back()], terminal_value);
  internal::assign(terminal_value, self.has_terminal_term() ? -1 : 0, terminal_value, 0,
                   terminal_value);
  self.adjoint.solve(terminal_value);

  for (const TimePoint &point : self.points)
  {
    self.space.adjoint_action(point, adjoint()[point], self.control_scratch);
    internal::assign(result[point], self.objective.control_cost, control[point], -1,
                     self.control_scratch);
  }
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
  return implementation->grid.n_steps() * implementation->tolerance *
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
  return implementation->adjoint.solution;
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
