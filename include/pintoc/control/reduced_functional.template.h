#pragma once

#include <pintoc/internal/control/gradient_solves.h>

#include <cmath>
#include <limits>
#include <typeinfo>

namespace pintoc
{
template <typename VectorType>
ReducedFunctional<VectorType>::ReducedFunctional(const TimeGrid &grid,
                                                 const ControlProblem<VectorType> &problem,
                                                 const AdditionalData &data)
  : implementation(std::make_unique<Implementation>(grid, problem, data, before_solve))
{
}

template <typename VectorType>
ReducedFunctional<VectorType>::~ReducedFunctional() = default;

template <typename VectorType>
const TimeGrid &ReducedFunctional<VectorType>::time_grid() const
{
  return implementation->grid;
}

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
  guarded(
    [&]
    {
      for (const TimePoint &point : self.points)
        sum += self.grid.step_size(point.step) * self.weights[point.node] * integrand(point);
    });
  return internal::sum_over(self.grid.communicator().time(), sum);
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
  self.run_solve([&]
                 { self.state.with_guess(*this, control, [&] { self.solve_state(control); }); });

  const internal::SummedObjective<VectorType> &objective = self.objective;
  const auto cost_of = [&](const auto &y)
  {
    double cost = 0;
    if (objective.running.value)
      cost =
        integrate([&](const TimePoint &point) { return objective.running.value(point, y(point)); });
    if (objective.terminal.value)
      guarded(
        [&]
        {
          cost += internal::sum_over(
            self.grid.communicator().time(),
            self.has_terminal_term() ? objective.terminal.value(y(self.points.back())) : 0);
        });
    return cost;
  };
  const double square = inner_product(control, control);
  self.control_norm = std::sqrt(square);
  self.state_cost = cost_of([&](const TimePoint &point) -> auto & { return state()[point]; });
  if (self.sensors)
  {
    guarded(
      [&] { self.sensors->predict(&self.initial_state, state(), self.points, self.predictions); });
    self.state_cost += self.sensors->evaluate(self.predictions, self.pulls);
  }
  double control_terms = 0;
  if (objective.control.value)
  {
    self.evaluated_control = control;
    control_terms = integrate([&](const TimePoint &point)
                              { return objective.control.value(point, control[point]); });
  }
  guarded([&] { self.jump_correction = self.effect_of_jumps(); });
  self.late_correction = 0;
  self.value =
    0.5 * objective.control_cost * square + control_terms + self.state_cost + self.jump_correction;
  if (!self.cost_of_zero)
  {
    internal::fill(self.state_scratch, 0);
    const double cost = cost_of([&](const TimePoint &) -> auto & { return self.state_scratch; }) +
                        (self.sensors ? self.sensors->value_of_zero() : 0);
    self.cost_of_zero = std::isfinite(cost) ? std::abs(cost) : 0;
    self.first_control_cost = 0.5 * objective.convexity * square + std::abs(control_terms);
  }
  if (!std::isfinite(self.value))
    self.state.discard_guess();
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

  self.weighted_residuals = 0;
  const auto assemble = [&](const TimePoint &point, const VectorType &p)
  {
    if (point.node == 0)
      self.weigh_residual(point.step, p);
    if (!self.distributed)
      self.space.adjoint_action(point, p, self.control_scratch);
    internal::assign(result[point], self.objective.control_cost, control[point], -1,
                     self.distributed ? p : self.control_scratch);
    if (self.dirichlet)
      self.dirichlet->add_at(
        point, state()[point], self.rates, p,
        [&](const TimePoint &at, const VectorType &shape)
        { return self.context.variation(at, shape, nullptr, self.pulls); },
        result[point]);
    if (!self.objective.control.value)
      return;
    // The result may have taken the control's place by now.
    self.objective.control.gradient(point, self.evaluated_control[point], self.control_scratch);
    internal::assign(result[point], 1, result[point], 1, self.control_scratch);
  };
  self.run_solve(
    [&]
    {
      self.adjoint.with_guess(*this, control, [&] { self.solve_adjoint(assemble); });
      if (self.dirichlet)
        self.dirichlet->finish(result);
      self.late_correction = self.effect_of_jumps() - self.jump_correction;
    });
}

template <typename VectorType>
double ReducedFunctional<VectorType>::inner_product(const Control &a, const Control &b) const
{
  return integrate([&](const TimePoint &point)
                   { return implementation->space.inner_product(a[point], b[point]); });
}

template <typename VectorType>
std::vector<double>
ReducedFunctional<VectorType>::inner_products(const std::vector<const Control *> &list,
                                              const Control &other) const
{
  // A derived class may have an inner product of its own.
  if (typeid(*this) != typeid(ReducedFunctional))
    return Functional<Control>::inner_products(list, other);
  const Implementation &self = *implementation;
  std::vector<double> sums(list.size());
  guarded(
    [&]
    {
      for (const TimePoint &point : self.points)
      {
        const double weight = self.grid.step_size(point.step) * self.weights[point.node];
        const VectorType &b = other[point];
        for (std::size_t k = 0; k < list.size(); ++k)
          sums[k] += weight * self.space.inner_product((*list[k])[point], b);
      }
    });
  MPI_Allreduce(MPI_IN_PLACE, sums.data(), static_cast<int>(sums.size()), MPI_DOUBLE, MPI_SUM,
                self.grid.communicator().time());
  return sums;
}

template <typename VectorType>
double ReducedFunctional<VectorType>::value_uncertainty() const
{
  // A squared misfit changes by the misfit times the state's error, which gathers over the steps.
  const Implementation &self = *implementation;
  return self.grid.n_steps() * self.state.evolution.relative_accuracy() *
           std::sqrt(std::abs(self.state_cost)) * std::sqrt(self.cost_scale()) +
         std::abs(self.jump_correction) + std::abs(self.late_correction);
}

template <typename VectorType>
double ReducedFunctional<VectorType>::value_correction() const
{
  return implementation->late_correction;
}

template <typename VectorType>
std::optional<ErrorBounds> ReducedFunctional<VectorType>::error_bounds() const
{
  const Implementation &self = *implementation;
  constexpr double epsilon = std::numeric_limits<double>::epsilon();
  const double scale = self.cost_scale(), misfit = std::sqrt(std::abs(self.state_cost));
  const double state_error = 100 * epsilon * std::sqrt(scale);
  ErrorBounds bounds;
  bounds.convexity = std::max(0., self.objective.convexity);
  bounds.solver_error =
    internal::sum_over(self.grid.communicator().time(), self.weighted_residuals) +
    std::abs(self.jump_correction + self.late_correction);
  // If all data are 0, the first guess alone gives a scale.
  bounds.rounding_error =
    state_error * (2 * misfit + state_error) + 1e4 * epsilon * epsilon * self.first_control_cost;
  // Without a control cost J is a squared misfit alone, which vanishes beside the target's square.
  if (bounds.convexity == 0)
    bounds.rounding_error = std::max(bounds.rounding_error, epsilon * scale);
  return bounds;
}

template <typename VectorType>
bool ReducedFunctional<VectorType>::scale_tolerances(const double factor)
{
  Implementation &self = *implementation;
  const PfasstSettings &solver = self.settings.solver;
  if (!solver.collocates() || (factor < 1 && factor * solver.tolerance < 1e-17))
    return false;
  self.context.tolerance_factor = factor;
  for (auto *solve : {&self.state, &self.adjoint})
  {
    solve->evolution.tolerances().relative = factor * solver.tolerance;
    solve->evolution.tolerances().absolute = factor < 1 ? 0 : solver.absolute_tolerance;
  }
  return true;
}

template <typename VectorType>
bool ReducedFunctional<VectorType>::can_bend() const
{
  return internal::StateLine<VectorType>::is_available(implementation->context) &&
         implementation->objective.missing_hessian.empty();
}

template <typename VectorType>
typename Functional<Trajectory<VectorType>>::Bend
ReducedFunctional<VectorType>::bend(const Control &direction)
{
  Implementation &self = *implementation;
  self.check(direction);
  if (!can_bend())
    return nullptr;
  AssertThrow(self.state.solved, ExcInput("bend() needs value() first."));
  if (!self.hessian)
    self.hessian.emplace(self.context);
  std::shared_ptr<internal::StateLine<VectorType>> line;
  guarded(
    [&]
    {
      line = std::make_shared<internal::StateLine<VectorType>>(self.context, self.hessian->solves,
                                                               direction);
    });
  return [this, line](const double step, Control &trial)
  {
    guarded([&] { line->correct(step, trial); });
    AssertThrow(std::isfinite(inner_product(trial, trial)),
                ExcSolveFailed("The reaction is not finite at the state of a trial step."));
  };
}

template <typename VectorType>
double ReducedFunctional<VectorType>::gradient_scale() const
{
  return implementation->objective.control_cost * implementation->control_norm;
}

template <typename VectorType>
bool ReducedFunctional<VectorType>::keeps_result_on_failure() const
{
  return implementation->settings.storage == WarmStartStorage::finest;
}

template <typename VectorType>
void ReducedFunctional<VectorType>::hessian_product(const Control &direction, Control &result,
                                                    const Hessian kind)
{
  Implementation &self = *implementation;
  self.check(direction);
  AssertThrow(self.state.solved, ExcInput("hessian_product() needs value() and gradient() first."));
  if (!result.fits(self.grid, self.weights.size()))
    result = zero_control();
  if (!self.hessian)
    self.hessian.emplace(self.context);
  const bool curved = kind == Hessian::exact &&
                      self.context.hierarchy.equations.back().linearization.depends_on_state;
  guarded([&] { self.hessian->apply(state(), curved ? &adjoint() : nullptr, direction, result); });
}

template <typename VectorType>
bool ReducedFunctional<VectorType>::has_preconditioner() const
{
  return implementation->term_preconditions() ||
         (implementation->settings.preconditioner != Preconditioner::none &&
          implementation->obstacle.empty());
}

template <typename VectorType>
const std::string &ReducedFunctional<VectorType>::preconditioner_obstacle() const
{
  return implementation->obstacle;
}

template <typename VectorType>
void ReducedFunctional<VectorType>::precondition(Control &vector)
{
  Implementation &self = *implementation;
  self.check(vector);
  if (!has_preconditioner())
    return;
  if (self.term_preconditions())
    return regularization()->solve(0, vector);
  AssertThrow(self.state.solved, ExcInput("precondition() needs value() first."));
  if (!self.preconditioner)
    self.preconditioner.emplace(self.context);
  guarded([&] { self.preconditioner->apply(vector); });
}

template <typename VectorType>
std::optional<Regularization<Trajectory<VectorType>>>
ReducedFunctional<VectorType>::regularization()
{
  Implementation &self = *implementation;
  if (!(self.objective.convexity > 0) && !self.objective.control.solve)
    return std::nullopt;
  const auto apply = [this, &self](const Control &vector, Control &result)
  {
    const Control &at = self.objective.control.value ? self.evaluated_control : vector;
    guarded(
      [&]
      {
        for (const TimePoint &point : self.points)
          self.objective.regularize(point, at[point], vector[point], result[point]);
      });
  };
  const auto solve = [this, &self](const double shift, Control &vector)
  {
    guarded(
      [&]
      {
        for (VectorType &values : vector)
          self.objective.solve_regularized(shift, values);
      });
  };
  return Regularization<Control>{apply, solve};
}

template <typename VectorType>
void ReducedFunctional<VectorType>::set_progress(const Progress &progress)
{
  Implementation &self = *implementation;
  AssertThrow(self.settings.solver.collocates(),
              ExcInput("OptimizerSettings::inexact_solves: it has no effect unless "
                       "PfasstSettings::integrator is pfasst or direct."));
  self.context.inexact = progress.gradient_norm > 0;
  // The preconditioner magnifies what a jump or a residual leaves in the gradient.
  const double duration = self.grid.end_time() - self.grid.start_time();
  const double damping = has_preconditioner() && !self.term_preconditions()
                           ? std::sqrt(self.objective.tracking_weight / self.objective.convexity)
                           : 0;
  const double jumps = 0.1 * progress.trust / std::sqrt(1 + damping * duration);
  const bool is_direct = self.settings.solver.integrator == Integrator::direct;
  const auto follow = [&](internal::Tolerances &tolerances, const double share, const double scale)
  {
    tolerances.loose =
      self.context.inexact ? share * std::min(1., progress.gradient_norm / scale) : 0;
    // A warm start's first residual shows how far the control has moved.
    tolerances.reduction = is_direct ? 0.1 / (10 + damping * duration) : 1e-2;
    // From a cold start, the whole solution counts as its change.
    tolerances.jumps =
      self.context.inexact && self.settings.warm_start ? jumps : std::min(jumps, tolerances.loose);
  };
  // The state is compared with its whole way from the start, and B* p = lambda u - g with itself.
  follow(self.state.evolution.tolerances(), 1e-3, progress.initial_gradient_norm);
  follow(self.adjoint.evolution.tolerances(), 1e-4, progress.gradient_norm + gradient_scale());
}

template <typename VectorType>
bool ReducedFunctional<VectorType>::is_pointwise() const
{
  return implementation->space.pointwise;
}

template <typename VectorType>
void ReducedFunctional<VectorType>::guarded(const std::function<void()> &work) const
{
  implementation->grid.communicator().guarded(work);
}

template <typename VectorType>
void ReducedFunctional<VectorType>::warn_of_mistakes()
{
  guarded([&] { implementation->inspection.warn(implementation->check_functions); });
}

template <typename VectorType>
SolverStatistics ReducedFunctional<VectorType>::auxiliary_statistics() const
{
  SolverStatistics sum;
  if (implementation->hessian)
    sum += implementation->hessian->solves.statistics();
  if (implementation->preconditioner)
    sum += implementation->preconditioner->solves.statistics();
  return sum;
}

template <typename VectorType>
const Trajectory<VectorType> &ReducedFunctional<VectorType>::state() const
{
  return implementation->state.solution;
}

template <typename VectorType>
const std::vector<double> &ReducedFunctional<VectorType>::predictions() const
{
  return implementation->predictions;
}

template <typename VectorType>
const Trajectory<VectorType> &ReducedFunctional<VectorType>::adjoint() const
{
  Implementation &self = *implementation;
  if (self.settings.storage == WarmStartStorage::coarsest && self.adjoint.solved &&
      self.adjoint.solution.n_nodes() == 0)
  {
    guarded([&] { self.context.announce_solve(); });
    self.adjoint.solver.solve(self.terminal_value(), self.adjoint.solution);
  }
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
