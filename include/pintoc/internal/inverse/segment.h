#pragma once

#include <pintoc/internal/control/linearization_point.h>
#include <pintoc/internal/control/time_derivative.h>
#include <pintoc/internal/equation/dirichlet_values.h>
#include <pintoc/internal/time/evolution_solver.h>
#include <pintoc/inverse/solved_model.h>
#include <pintoc/time/pfasst.h>

namespace pintoc::internal
{
/// The work on one equation, over all segments.
struct SegmentWork
{
  SolverStatistics statistics;
  std::uint64_t steps = 0;
  std::vector<double> step_iterations;
};

/**
 * Consecutive steps of a Model, with the state on them, and the solves of the equation, of its
 * linearization and of its adjoint. All time ranks share the steps. Each function is collective,
 * and the TimePoints that it hands out count the steps of the whole grid.
 */
template <typename VectorType>
class Segment
{
public:
  using Path = Trajectory<VectorType>;
  using Function = std::function<void(const TimePoint &, VectorType &)>;
  using Visitor = std::function<void(const TimePoint &, const VectorType &)>;

  /// What drives a linear solve, and who sees its solution. Each may be empty.
  struct Linear
  {
    std::string name;
    Function source, add_dirichlet_values;
    Visitor visit;
  };

  /// Refers to @p model, to @p settings, and to @p storage, in which it keeps the state.
  Segment(TimeGrid window, const unsigned int first, const Model<VectorType> &model,
          const PfasstSettings &settings, Path &storage)
    : grid(std::move(window)), first(first), model(model), settings(settings),
      rules(settings.rules(model.state.equations.size())), states(storage)
  {
    if (!states.fits(grid, rules.back().size()))
    {
      // The old storage goes first, so that the two never take memory together.
      states = {};
      states = new_path();
    }
    for (const unsigned int step : grid.local_steps())
      for (unsigned int m = 0; m < rules.back().size(); ++m)
        points.push_back({grid.time(step, rules.back().nodes()[m]), first + step, m,
                          static_cast<unsigned int>(rules.size() - 1)});
  }

  Path new_path() const { return {grid, rules.back().size(), equation().reinit_vector}; }

  /// The index of a node in a trajectory of this segment.
  TimePoint local(TimePoint point) const
  {
    point.step -= first;
    return point;
  }

  const VectorType &state(const TimePoint &point) const { return states[local(point)]; }

  /// The state's derivative in time, after find_rates().
  const VectorType &rate(const TimePoint &point) const { return rates[local(point)]; }

  void find_rates()
  {
    if (!std::exchange(has_rates, true))
      TimeDerivative<VectorType>(grid, rules.back(), Direction::forward)
        .apply(states, &start, rates);
  }

  void visit_states(const Visitor &visit) const
  {
    for (const TimePoint &point : points)
      visit(point, state(point));
  }

  /// Carries @p y across the segment, and stores the state. Throws ExcSolveFailed.
  void solve_state(VectorType &y, const Start kind, const double tolerance_factor,
                   SegmentWork &work)
  {
    Hierarchy<VectorType> hierarchy = model.state;
    if (auto &source = hierarchy.equations.back().source)
      source = [this, given = source](const TimePoint &point, VectorType &result)
      { given(global(point), result); };
    Pfasst<VectorType> solver(grid, hierarchy, settings);
    solver.name = "state";
    solver.evolution_solver().tolerances() = {tolerance_factor * settings.tolerance,
                                              tolerance_factor < 1 ? 0
                                                                   : settings.absolute_tolerance};
    // A guess with the Dirichlet values of another model might pass for the solution.
    if (const auto &impose = equation().direct.impose_dirichlet_values;
        impose && kind == Start::warm)
      for (const TimePoint &point : points)
        impose(point, states[local(point)]);
    start = y;
    has_rates = false;
    run(solver, y, {&states, nullptr, nullptr, true}, kind, work);
    if (equation().varying_mass.derivative)
      find_rates();
  }

  /// The same for the equation linearized at the stored state, or backward for its adjoint.
  void solve_linear(const Direction direction, VectorType &z, const Linear &given,
                    const double tolerance_factor, SegmentWork &work)
  {
    Pfasst<VectorType> &solver = linear_solver(direction);
    linear = &given;
    solver.name = given.name;
    solver.evolution_solver().tolerances() = {0, 0, tolerance_factor * settings.tolerance};
    const Visitor visit = [&](const TimePoint &point, const VectorType &value)
    { given.visit(global(point), value); };
    StepStorage<VectorType> storage;
    if (given.visit)
      storage.on_solved = node_by_node<VectorType>(visit);
    run(solver, z, storage, Start::cold, work);
  }

  const TimeGrid grid;
  const unsigned int first;

  /// This rank's finest nodes.
  std::vector<TimePoint> points;

private:
  const Equation<VectorType> &equation() const { return model.state.equations.back(); }

  TimePoint global(TimePoint point) const
  {
    point.step += first;
    return point;
  }

  Pfasst<VectorType> &linear_solver(const Direction direction)
  {
    std::optional<Pfasst<VectorType>> &solver = direction == Direction::forward ? tangent : adjoint;
    if (solver)
      return *solver;
    if (!linearization)
      linearization.emplace(grid, model.state, rules, states, rates);
    Hierarchy<VectorType> hierarchy =
      linearization->linearized(direction, settings.sweeper != SweeperType::imex);
    Equation<VectorType> &finest = hierarchy.equations.back();
    finest.source = [this](const TimePoint &point, VectorType &result)
    { linear->source ? linear->source(global(point), result) : fill(result, 0); };
    if (direction == Direction::forward && finest.direct.impose_dirichlet_values)
      add_dirichlet_values<VectorType>(finest,
                                       [this](const TimePoint &point, VectorType &z)
                                       {
                                         if (linear->add_dirichlet_values)
                                           linear->add_dirichlet_values(global(point), z);
                                       });
    solver.emplace(grid, hierarchy, settings, direction);
    solver->evolution_solver().prepare_steps_with(
      [this](const unsigned int step, const Preparation purpose)
      { linearization->move_to(step, purpose); });
    return *solver;
  }

  void run(Pfasst<VectorType> &solver, VectorType &value, const StepStorage<VectorType> &storage,
           const Start kind, SegmentWork &work) const
  {
    solver.after_iteration = [this, &work](const IterationReport &report)
    { work.step_iterations[first + report.step] += report.iteration > 0 ? 1 : 0; };
    EvolutionSolver<VectorType> &evolution = solver.evolution_solver();
    const auto count_work = [&] { work.statistics += std::exchange(evolution.statistics(), {}); };
    work.steps += grid.n_steps();
    try
    {
      evolution.solve(value, storage, kind);
    }
    catch (const ExcSolveFailed &)
    {
      count_work();
      throw;
    }
    count_work();
    evolution.share_final_value(value);
  }

  const Model<VectorType> &model;
  const PfasstSettings &settings;
  const std::vector<Collocation> rules;
  Path &states;
  Path rates;
  VectorType start;
  bool has_rates = false;
  std::optional<LinearizationPoint<VectorType>> linearization;
  std::optional<Pfasst<VectorType>> tangent, adjoint;

  /// That of the linear solve under way.
  const Linear *linear = nullptr;
};
} // namespace pintoc::internal
