#include "driver/fits/fit.h"

#include <pintoc/internal/base/vector_operations.h>

#include "driver/memory.h"
#include "driver/steps/placement.h"
#include "space/refinement.h"

namespace pintoc::internal
{
CheckpointTable Fit::table_to_write()
{
  CheckpointTable result = table();
  result.n_rows = 1;
  if (problem.grid.time.communicator().time_rank() == 0)
    result.own_rows = {0};
  return result;
}

RunRecord Fit::read(const Checkpoint &checkpoint)
{
  std::vector<std::string> names;
  RunRecord record = checkpoint.read_record(names);
  for (const std::string &name : names)
    if (name.rfind(CheckpointTable::memory_prefix, 0) == 0)
      expect_point(name.substr(CheckpointTable::memory_prefix.size()));
  CheckpointTable arrays = table();
  arrays.own_rows = {0};
  checkpoint.read(arrays);
  return record;
}

ObjectiveParts Fit::state_parts() const
{
  const StateCosts &costs = solved().costs();
  ObjectiveParts parts{costs.running, costs.terminal};
  if (problem.settings.objective.sensors.is_set())
    parts.further["sensors"] = costs.sensors;
  return parts;
}

double Fit::change_when_finer(const bool in_space, RunSummary &summary)
{
  const TimeGrid &time = problem.grid.time;
  CaseSettings found = problem.settings;
  found.problem = settings_found();
  found.stored_states = states_for_an_evaluation;
  if (in_space)
    refuse_unless_it_fits(expected_memory_with_refinement(problem.settings, time.communicator()),
                          time.communicator().all(),
                          "That is with the richer space of the estimate.");
  const std::shared_ptr<const Discretization> space = space_found();
  const std::shared_ptr<Refinement> refinement = in_space ? space->refined() : nullptr;
  FitProblem finer(found, in_space ? refinement->take_space_with_solvers() : space,
                   in_space ? time.breakpoints() : halved_steps(time));
  finer.solver = problem.solver;
  const FitProblem::Outcome outcome = finer.solve(model_found(finer, refinement.get()));
  compare_with(outcome.predictions, in_space, summary);
  const StateCosts &costs = solved().costs();
  return outcome.cost - (costs.running + costs.terminal + costs.sensors);
}

void Fit::visit_nodes(bool /*wants_adjoint*/, const NodeVisitor &visit) const
{
  solved().visit_states([&](const TimePoint &point, const DistributedVector &y)
                        { visit(point, y, nullptr); });
}

void Fit::visit_steps(const std::vector<std::string> &names,
                      const SolvedFields::Visitor &visit) const
{
  const DistributedVector unknown = as_field(), zero = problem.grid.vector();
  std::vector<DistributedVector> states(problem.grid.rule.size(), zero), adjoints = states;
  using Values = const DistributedVector &;
  std::map<std::string, NodalData> by_name;
  by_name["state"] = [&](const TimePoint &point) -> Values { return states[point.node]; };
  by_name["adjoint"] = [&](const TimePoint &point) -> Values { return adjoints[point.node]; };
  by_name["control"] = [&](const TimePoint &) -> Values { return unknown; };
  by_name["target"] = [&](const TimePoint &point) -> Values
  { return problem.target ? problem.target(point) : zero; };
  std::vector<NodalData> data(names.size());
  std::transform(names.begin(), names.end(), data.begin(),
                 [&](const std::string &name) { return by_name.at(name); });
  std::size_t n_seen = 0;
  visit_nodes(std::count(names.begin(), names.end(), "adjoint") > 0,
              [&](const TimePoint &point, const DistributedVector &y, const DistributedVector *p)
              {
                assign(states[point.node], y);
                assign(adjoints[point.node], p != nullptr ? *p : zero);
                if (++n_seen % states.size() == 0)
                  visit(point.step, data);
              });
}

SolvedFields Fit::solved_fields() const
{
  const auto at_start = [this](const std::string &name, const NodalData &data)
  {
    DistributedVector result = name == "control" ? as_field() : solved().model().initial_state;
    if (name == "adjoint" || name == "target")
      problem.grid.evaluate(data, 0, 0, result);
    return result;
  };
  return {problem.settings, problem.grid,
          [this](const auto &names, const auto &visit) { visit_steps(names, visit); }, at_start};
}
} // namespace pintoc::internal
