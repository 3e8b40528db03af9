#include "driver/results/case_checkpoint.h"

namespace pintoc::internal
{
std::vector<CheckpointTable> checkpoint_tables(Case &problem, RunRecord &record)
{
  const auto add = [](CheckpointTable &table, const std::string &name, Case::Control &trajectory)
  {
    std::vector<DistributedVector *> &rows = table.arrays[name];
    for (DistributedVector &vector : trajectory)
      rows.push_back(&vector);
  };
  std::vector<CheckpointTable> tables = {CheckpointTable::of_controls(*problem.actuator)};
  add(tables.back(), "control", problem.control);
  for (auto &[name, control] : record.memory.points)
    add(tables.back(), text(CheckpointTable::memory_prefix, name), control);

  const PointValues<DistributedVector> &points = problem.problem.points;
  if (!record.memory.states.empty() || problem.penalty)
    tables.push_back({"state keys", problem.space->point_keys(), points.get, points.set});
  for (auto &[name, state] : record.memory.states)
    add(tables.back(), text(CheckpointTable::state_prefix, name), state);
  if (problem.penalty)
    add(tables.back(), "multiplier", problem.penalty->multipliers);

  const std::size_t n_nodes = problem.grid.rule.size();
  for (CheckpointTable &table : tables)
  {
    table.n_rows = problem.grid.time.n_steps() * n_nodes;
    for (const unsigned int step : problem.grid.time.local_steps())
      for (std::size_t node = 0; node < n_nodes; ++node)
        table.own_rows.push_back(step * n_nodes + node);
  }
  return tables;
}

RunRecord read_checkpoint(const Checkpoint &checkpoint, Case &problem)
{
  std::vector<std::string> names;
  RunRecord record = checkpoint.read_record(names);
  const SpaceTimeGrid &grid = problem.grid;
  for (const std::string &name : names)
    if (const auto prefix = CheckpointTable::memory_prefix; name.rfind(prefix, 0) == 0)
      record.memory.points[name.substr(prefix.size())] = problem.functional->zero_control();
    else if (const auto other = CheckpointTable::state_prefix; name.rfind(other, 0) == 0)
      record.memory.states[name.substr(other.size())] =
        Case::Control(grid.time, grid.rule.size(), grid.equation.reinit_vector);
  for (const CheckpointTable &table : checkpoint_tables(problem, record))
    checkpoint.read(table);
  problem.resumed = true;
  return record;
}
} // namespace pintoc::internal
