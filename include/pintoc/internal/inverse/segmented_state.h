#pragma once

#include <pintoc/internal/control/sensor_misfit.h>
#include <pintoc/internal/control/summed_objective.h>
#include <pintoc/internal/inverse/segment.h>
#include <pintoc/internal/inverse/segment_plan.h>
#include <pintoc/optimization/functional.h>

#include <limits>

namespace pintoc::internal
{
/// The solution of a Model and what it costs, with one Segment at hand at a time. It is collective.
template <typename VectorType>
class SegmentedState
{
public:
  using Work = typename SolvedModel<VectorType>::Work;

  /// Refers to @p before_solve. Throws ExcInput.
  SegmentedState(const TimeGrid &grid, Objective<VectorType> terms, const InverseSettings &settings,
                 const std::function<void()> &before_solve)
    : grid(grid), settings(settings), terms(std::move(terms)), rule(finest_rule(settings.solver)),
      plan(grid, rule.size(), settings.max_stored_states), before_solve(before_solve), starts(plan)
  {
    require_exact_adjoint(settings.solver, "An unknown that is constant in time");
    settings.solver.check(grid.communicator().n_time_ranks());
    if (this->terms.sensor_term.readings)
      sensors.emplace(this->terms.sensor_term, grid, settings.solver, rule);
    for (SegmentWork &done : work)
      done.step_iterations.resize(grid.n_steps());
  }

  /**
   * Solves the model that @p make returns, and returns what its state costs. Once a model has been
   * solved, one that throws ExcInput counts as a trial that has gone too far.
   */
  double solve(const std::function<Model<VectorType>()> &make,
               const std::function<void(VectorType &)> &reinit_unknown)
  {
    announce();
    const bool is_warm = std::exchange(is_solved, false) && settings.warm_start;
    held.reset();
    segment.reset();
    model.state = Hierarchy<VectorType>();
    try
    {
      model = make();
    }
    catch (const ExcInput &error)
    {
      AssertThrow(!cost_of_zero, ExcSolveFailed(error.what()));
      throw;
    }
    AssertThrow(!model.state.equations.empty(), ExcInput("Hierarchy::equations: it is empty."));
    if (!objective)
      objective.emplace(terms, equation().reinit_vector,
                        reinit_unknown ? reinit_unknown : equation().reinit_vector);
    sweep(is_warm && plan.n_segments == 1 ? Start::warm : Start::cold);
    is_solved = std::isfinite(cost());
    return cost();
  }

  /// Runs @p task, which needs the latest solve() to have succeeded.
  void after_value(const std::string &name, const std::function<void()> &task) const
  {
    AssertThrow(is_solved, ExcInput(name + " needs value() first."));
    grid.communicator().guarded(task);
  }

  /// A segment whose state may be that of any other, which is enough for a linear equation.
  Segment<VectorType> &open(const unsigned int index)
  {
    const unsigned int first = index * plan.length;
    if (!segment || segment->first != first)
    {
      held.reset();
      segment.reset();
      segment.emplace(grid.window(first, std::min(plan.length, grid.n_steps() - first)), first,
                      model, settings.solver, storage);
    }
    return *segment;
  }

  /// A segment with its own state.
  Segment<VectorType> &recall(const unsigned int index)
  {
    if (held == index)
      return *segment;
    const auto advance = [this](const unsigned int other, VectorType &y)
    {
      announce();
      cross(other, y, Start::cold);
    };
    VectorType y = held && *held + 1 == index ? held_end : starts.start_of(index, advance);
    advance(index, y);
    return *segment;
  }

  /// On the segment that was opened or recalled last.
  void solve_linear(const Direction direction, const Work kind, VectorType &z,
                    const typename Segment<VectorType>::Linear &linear)
  {
    announce();
    segment->solve_linear(direction, z, linear, tolerance_factor,
                          work[static_cast<std::size_t>(kind)]);
  }

  const Equation<VectorType> &equation() const { return model.state.equations.back(); }
  VectorType vector() const { return make_vector(equation().reinit_vector); }

  double weight(const TimePoint &point) const
  {
    return grid.step_size(point.step) * rule.weights()[point.node];
  }

  /// A number that each time rank has worked out for itself, made the same to the last bit.
  double agreed(double number) const
  {
    MPI_Bcast(&number, 1, MPI_DOUBLE, 0, grid.communicator().time());
    return number;
  }

  /// @name As in ReducedFunctional
  /// @{
  double cost_scale() const { return std::max(std::abs(cost()), cost_of_zero.value_or(0)); }

  double value_uncertainty() const
  {
    return grid.n_steps() * tolerance_factor * settings.solver.tolerance *
           std::sqrt(std::abs(cost())) * std::sqrt(cost_scale());
  }

  ErrorBounds error_bounds() const
  {
    constexpr double epsilon = std::numeric_limits<double>::epsilon();
    const double state_error = 100 * epsilon * std::sqrt(cost_scale());
    ErrorBounds bounds;
    bounds.convexity = objective ? std::max(0., objective->convexity) : 0;
    bounds.rounding_error = std::max(state_error * (2 * std::sqrt(std::abs(cost())) + state_error),
                                     bounds.convexity == 0 ? epsilon * cost_scale() : 0);
    return bounds;
  }

  bool scale_tolerances(const double factor)
  {
    const bool is_possible = factor >= 1 || factor * settings.solver.tolerance >= 1e-17;
    tolerance_factor = is_possible ? factor : tolerance_factor;
    return is_possible;
  }
  /// @}

  const TimeGrid grid;
  const InverseSettings settings;
  const Objective<VectorType> terms;
  const Collocation rule;
  const SegmentPlan plan;

  /// It is made with the first model, which sizes its vectors.
  std::optional<SummedObjective<VectorType>> objective;
  std::optional<SensorMisfit<VectorType>> sensors;
  Model<VectorType> model;
  StateCosts costs;
  std::vector<double> predictions, pulls;
  VectorType final_state;
  std::array<SegmentWork, 3> work;

private:
  static Collocation finest_rule(const PfasstSettings &solver) { return solver.rules(1).back(); }

  double cost() const { return costs.running + costs.terminal + costs.sensors; }

  void announce() const
  {
    if (before_solve)
      before_solve();
  }

  void cross(const unsigned int index, VectorType &y, const Start kind)
  {
    Segment<VectorType> &steps = open(index);
    held.reset();
    steps.solve_state(y, kind, tolerance_factor, work[static_cast<std::size_t>(Work::state)]);
    held = index;
    held_end = y;
  }

  void sweep(const Start kind)
  {
    const RunningTerm<VectorType> &running = objective->running;
    const TerminalTerm<VectorType> &terminal = objective->terminal;
    const VectorType zero = vector();
    double integral = 0, integral_of_zero = 0;
    const auto add_node = [&](const TimePoint &point, const VectorType &y)
    {
      if (sensors)
        sensors->read(point, y, predictions);
      if (running.value)
        integral += weight(point) * running.value(point, y);
      if (running.value && !cost_of_zero)
        integral_of_zero += weight(point) * running.value(point, zero);
    };
    if (sensors)
      sensors->begin(&model.initial_state, predictions);
    final_state = model.initial_state;
    for (unsigned int index = 0; index < plan.n_segments; ++index)
    {
      if (index > 0)
        announce();
      starts.offer(index, final_state);
      cross(index, final_state, kind);
      segment->visit_states(add_node);
    }

    MPI_Comm time = grid.communicator().time();
    costs.running = sum_over(time, integral);
    costs.terminal = terminal.value ? agreed(terminal.value(final_state)) : 0;
    if (sensors)
    {
      sensors->gather(predictions);
      costs.sensors = sensors->evaluate(predictions, pulls);
    }
    if (cost_of_zero)
      return;
    const double sum = sum_over(time, integral_of_zero) +
                       (terminal.value ? agreed(terminal.value(zero)) : 0) +
                       (sensors ? sensors->value_of_zero() : 0);
    cost_of_zero = std::isfinite(sum) ? std::abs(sum) : 0;
  }

  const std::function<void()> &before_solve;
  SegmentStarts<VectorType> starts;
  Trajectory<VectorType> storage;
  std::optional<Segment<VectorType>> segment;

  /// The segment whose state is in the storage, and the end of that.
  std::optional<unsigned int> held;
  VectorType held_end;
  bool is_solved = false;
  double tolerance_factor = 1;
  std::optional<double> cost_of_zero;
};
} // namespace pintoc::internal
