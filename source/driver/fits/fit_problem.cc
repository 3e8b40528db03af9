#include "driver/fits/fit_problem.h"

#include <pintoc/internal/base/vector_operations.h>
#include <pintoc/internal/inverse/segment_plan.h>
#include <pintoc/inverse/parameter_functional.h>

#include "driver/memory.h"

namespace pintoc::internal
{
FitProblem::FitProblem(const CaseSettings &settings,
                       const std::shared_ptr<const Discretization> &space,
                       const std::vector<double> &breakpoints)
  : settings(settings), given(settings),
    space(space), grid{*space, space->hierarchy().equations.back(),
                       make_steps(settings, space->communicator(), breakpoints),
                       settings.rules().back()},
    coarse(settings.method.predicts_blocks ? coarsen(*space, space->communicator().n_time_ranks())
                                           : nullptr),
    solver(settings.functional.solver), measurements(settings.objective.sensors.make_term(*space))
{
  move_to(breakpoints);
}

void FitProblem::move_to(const std::vector<double> &breakpoints)
{
  const SpaceTimeCommunicator &ranks = space->communicator();
  grid.time = make_steps(settings, ranks, breakpoints);
  max_stored_states = choose_stored_states(settings, grid.time.n_steps(), ranks);
  n_segments = SegmentPlan(grid.time, grid.rule.size(), max_stored_states).n_segments;
  given.check(settings, grid);
  loads = sampled(given.source, &Discretization::integrate);
  target = sampled(given.target, &Discretization::interpolate);

  const ObjectiveSettings &objective = settings.objective;
  Tracking<DistributedVector> tracking;
  tracking.weight = objective.tracking_weight;
  tracking.terminal_weight = objective.terminal_weight;
  tracking.target = target;
  observe(settings, *space, tracking);
  if (objective.terminal_weight != 0)
    space->interpolate(given.terminal_target, grid.time.end_time(), tracking.terminal_target);
  state_terms = tracking_objective(grid.equation, tracking, 0);
  state_terms.sensor_term = measurements;
}

NodalData FitProblem::sampled(const ScalarField &field,
                              const SpaceTimeGrid::Sampling sampling) const
{
  if (n_segments == 1)
    return grid.stored(field, sampling);
  // A value that is not finite is to show now, and not within a solve.
  NodalData data = grid.on_demand(field, sampling);
  if (data && field.depends_on_time)
    grid.for_each_node([&](const TimePoint &point) { data(point); });
  return data;
}

Model<DistributedVector> FitProblem::model_of(const std::shared_ptr<const Discretization> &other,
                                              const ScalarField &initial_state,
                                              const NodalData &source) const
{
  Model<DistributedVector> model{other->hierarchy(), {}};
  other->interpolate(initial_state, 0, model.initial_state);
  add_source(source, model.state.equations.back());
  if (predicts_blocks())
    add_coarse_level(other == space ? *coarse
                                    : *coarsen(*other, other->communicator().n_time_ranks()),
                     model.state);
  return model;
}

Model<DistributedVector>
FitProblem::model_on(const std::shared_ptr<const Discretization> &other) const
{
  return model_of(other, given.initial_state, loads);
}

std::shared_ptr<const Discretization> FitProblem::space_for(const ProblemSettings &other) const
{
  return settings.space.make(other, settings.domain, space->communicator(), space.get());
}

Model<DistributedVector> FitProblem::model_for(const ProblemSettings &other) const
{
  const std::shared_ptr<const Discretization> own = space_for(other);
  const Vocabulary vocabulary = other.vocabulary();
  const std::map<std::string, double> first = settings.problem.vocabulary().constants;
  const std::set<std::string> words = words_in(other.source);
  if (std::all_of(words.begin(), words.end(),
                  [&](const std::string &word) {
                    return first.count(word) == 0 ||
                           first.at(word) == vocabulary.constants.at(word);
                  }))
    return model_of(own, other.initial_field(), loads);

  const NodalData source = grid.on_demand(parse_field("Problem/Source", other.source, vocabulary),
                                          &Discretization::integrate);
  if (!source)
    return model_of(own, other.initial_field(), nullptr);
  // Where other constants make the source infinite, the step fails, as it does for a wild trial.
  const auto or_nan = [source, failed = DistributedVector(), reinit = grid.equation.reinit_vector](
                        const TimePoint &point) mutable -> const DistributedVector &
  {
    try
    {
      return source(point);
    }
    catch (const ExcInput &)
    {
      reinit(failed);
      fill(failed, std::numeric_limits<double>::quiet_NaN());
      return failed;
    }
  };
  return model_of(own, other.initial_field(), or_nan);
}

InverseSettings FitProblem::solver_settings() const
{
  InverseSettings result{solver, settings.functional.warm_start, max_stored_states};
  if (predicts_blocks())
    result.solver.nodes = nodes_with_coarse_level(solver);
  return result;
}

FitProblem::Outcome FitProblem::solve(const Model<DistributedVector> &model) const
{
  ParameterFunctional<DistributedVector> functional(
    grid.time, [&](const dealii::Vector<double> &) { return model; }, state_terms,
    solver_settings());
  const double cost = functional.value(dealii::Vector<double>(1));
  return {cost, functional.predictions()};
}
} // namespace pintoc::internal
