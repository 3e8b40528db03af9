#include "driver/results/checkpoint.h"

#include <pintoc/internal/base/collective.h>

#include "io/array_writer.h"
#include "io/seal.h"

#include <unordered_map>

namespace pintoc::internal
{
namespace
{
/// Format 2 adds iterates of the state, and 3 breakpoints. A checkpoint has the lowest that holds
/// it.
constexpr unsigned int newest_format = 3;
constexpr std::string_view label_start = "pintoc checkpoint, format ";
constexpr std::string_view converged_mark = ", converged";
constexpr std::string_view memory_prefix = "optimizer: ", state_prefix = "state: ";

using Entries = std::map<std::string, std::string>;

std::string as_lines(const Entries &entries)
{
  std::string lines;
  for (const auto &[name, value] : entries)
    lines += text(name, " = ", value, "\n");
  return lines;
}

std::string read_text(Hdf5File &file, const std::string &name)
{
  const std::vector<char> letters = file.read<char>(name);
  return {letters.begin(), letters.end()};
}

Entries read_entries(Hdf5File &file, const std::string &name)
{
  Entries entries;
  for (const std::string &line : split(read_text(file, name), '\n'))
    if (const std::size_t equals = line.find('='); equals != std::string::npos)
      entries[trimmed(line.substr(0, equals))] = trimmed(line.substr(equals + 1));
  return entries;
}

/// Calls visit(name, number) for each number of a record, but those with the optimizer's names.
template <typename Record, typename Visitor>
void for_each_number(Record &record, const Visitor &visit)
{
  for (const auto &[name, work] : {std::pair{"state ", &record.summary.state},
                                   {"adjoint ", &record.summary.adjoint},
                                   {"auxiliary ", &record.summary.auxiliary},
                                   {"coarse model ", &record.summary.coarse_model}})
  {
    visit(text(name, "solves"), work->solves);
    visit(text(name, "iterations"), work->iterations);
    visit(text(name, "restarted steps"), work->restarted_steps);
    visit(text(name, "seconds"), work->seconds);
    visit(text(name, "waiting seconds"), work->waiting_seconds);
  }
  visit("implicit sweeper", record.implicit_sweeper);
  visit("earlier iterations", record.earlier_iterations);
  visit("coarser iterations", record.coarser_iterations);
  visit("setup seconds", record.summary.setup_seconds);
  visit("optimization seconds", record.summary.optimization_seconds);
  visit("output seconds", record.summary.output_seconds);
  visit("wall seconds", record.summary.wall_seconds);
  if (!record.memory.state)
    return;
  auto &state = *record.memory.state;
  visit("iteration", state.iteration);
  visit("objective", state.value);
  visit("gradient norm", state.gradient_norm);
  visit("initial gradient norm", state.initial_gradient_norm);
  visit("step", state.step);
  visit("trials", state.trials);
}

Entries numbers_of(const RunRecord &record)
{
  Entries entries;
  for_each_number(record, [&](const std::string &name, const auto number)
                  { entries[name] = exact_text(static_cast<double>(number)); });
  for (const auto &[name, number] : record.memory.numbers)
    entries[text(memory_prefix, name)] = exact_text(number);
  return entries;
}

hsize_t row_of(const Case &problem, const TimePoint &point)
{
  return hsize_t{point.step} * problem.grid.rule.size() + point.node;
}

/// How the file holds trajectories of one size, with a row for each node and a column for each key.
struct Layout
{
  std::string keys_name;
  std::vector<std::uint64_t> keys;
  std::function<void(const DistributedVector &, std::vector<double> &)> get_values;
  std::function<void(const std::vector<double> &, DistributedVector &)> set_values;
};

Layout layout_of_controls(const Actuator &actuator)
{
  return {"keys", actuator.keys(),
          [&actuator](const DistributedVector &control, std::vector<double> &values)
          { actuator.get_values(control, values); },
          [&actuator](const std::vector<double> &values, DistributedVector &control)
          { actuator.set_values(values, control); }};
}

Layout layout_of_states(const Case &problem)
{
  const PointValues<DistributedVector> &points = problem.problem.points;
  return {"state keys", problem.space->point_keys(), points.get, points.set};
}

/// The file's column for each of this rank's values.
std::vector<hsize_t> find_columns(Hdf5File &file, const Layout &layout)
{
  std::unordered_map<std::uint64_t, std::size_t> missing;
  for (std::size_t i = 0; i < layout.keys.size(); ++i)
    missing[layout.keys[i]] = i;
  std::vector<hsize_t> columns(layout.keys.size());
  const std::vector<std::uint64_t> stored = file.read<std::uint64_t>(layout.keys_name);
  for (hsize_t column = 0; column < stored.size(); ++column)
    if (const auto entry = missing.extract(stored[column]))
      columns[entry.mapped()] = column;
  if (!missing.empty())
    throw Hdf5Error("it has other points");
  return columns;
}

std::vector<std::vector<double>> read_rows(Hdf5File &file, const std::string &name,
                                           const std::vector<hsize_t> &columns, const Case &problem)
{
  const hsize_t first = columns.empty() ? 0 : *std::min_element(columns.begin(), columns.end());
  const hsize_t end = columns.empty() ? 0 : *std::max_element(columns.begin(), columns.end()) + 1;
  std::vector<std::vector<double>> rows;
  for (const TimePoint &point : problem.functional->time_points())
  {
    const auto row = file.read<double>(name, {row_of(problem, point), first}, {1, end - first});
    std::transform(columns.begin(), columns.end(), rows.emplace_back(columns.size()).begin(),
                   [&](const hsize_t column) { return row[column - first]; });
  }
  return rows;
}

/// The trajectories of one layout that are to be written.
struct Group
{
  Group(Layout layout, MPI_Comm space)
    : layout(std::move(layout)), columns(this->layout.keys.size(), space)
  {
  }

  Layout layout;
  Columns columns;
  std::map<std::string, const Case::Control *> members;
};

/// That in a checkpoint's label, or 0 if this release does not know it.
unsigned int format_in(const std::string &label)
{
  for (unsigned int format = 1; format <= newest_format; ++format)
    if (split(label + ",", ',')[1] == text("format ", format))
      return format;
  return 0;
}
} // namespace

Checkpoint::Checkpoint(const std::filesystem::path &directory, SpaceTimeCommunicator ranks)
  : path(directory / "checkpoint.h5"), ranks(std::move(ranks))
{
}

ExcInput Checkpoint::refusal(const std::string &cause) const
{
  return ExcInput(text("--resume: the checkpoint '", path.string(), "' ", cause));
}

template <typename Work>
void Checkpoint::with_file(const Work &work) const
{
  const auto open_and_work = [&]
  {
    try
    {
      Hdf5File file(path);
      work(file);
    }
    catch (const Hdf5Error &error)
    {
      throw refusal(text("cannot be read: ", error.what(), "."));
    }
  };
  fail_together<ExcInput>(ranks.all(), open_and_work);
}

bool Checkpoint::exists() const
{
  return read_label(path, ranks.all()).has_value();
}

bool Checkpoint::has_converged() const
{
  const std::optional<std::string> label = read_label(path, ranks.all());
  return label && label->rfind(label_start, 0) == 0 &&
         *label == text(label_start, format_in(*label), converged_mark);
}

void Checkpoint::verify(const ProblemIdentity &identity) const
{
  const std::optional<std::string> label = read_label(path, ranks.all());
  AssertThrow(label, refusal("does not exist. Without --resume, the run starts anew."));
  AssertThrow(label->rfind(label_start, 0) == 0,
              refusal("is damaged, or was not written by pintoc. It was left as it is."));
  AssertThrow(format_in(*label) > 0,
              refusal(text("has ", split(*label + ",", ',')[1].substr(0, 20),
                           ", and this release reads up to format ", newest_format,
                           ". It is from a later one, or damaged.")));
  AssertThrow(seal_is_intact(path, ranks.all()),
              refusal("is damaged: its checksum does not match. It was left as it is."));
  with_file(
    [&](Hdf5File &file)
    {
      const std::string difference = identity.difference_from(read_entries(file, "parameters"));
      AssertThrow(difference.empty(), refusal("is from another problem: " + difference));
    });
}

std::vector<double> Checkpoint::breakpoints() const
{
  std::vector<double> result;
  with_file(
    [&](Hdf5File &file)
    {
      if (const std::vector<std::string> names = file.names();
          std::count(names.begin(), names.end(), "breakpoints") > 0)
        result = file.read<double>("breakpoints");
    });
  return result;
}

RunRecord Checkpoint::read(Case &problem) const
{
  RunRecord record;
  using Members = std::vector<std::pair<std::string, Case::Control *>>;
  Members controls = {{"control", &problem.control}}, states;
  const auto read_record = [&](Hdf5File &file)
  {
    record.history = read_text(file, "history");
    Entries numbers = read_entries(file, "numbers");
    if (numbers.count("iteration") > 0)
      record.memory.state.emplace();
    for_each_number(record,
                    [&](const std::string &name, auto &number) {
                      number = static_cast<std::decay_t<decltype(number)>>(
                        parse_number(numbers[name]).value_or(0));
                    });
    for (const auto &[name, value] : numbers)
      if (name.rfind(memory_prefix, 0) == 0)
        record.memory.numbers[name.substr(memory_prefix.size())] = parse_number(value).value_or(0);
    for (const std::string &name : file.names())
      if (name.rfind(memory_prefix, 0) == 0)
        controls.emplace_back(name, &record.memory.points[name.substr(memory_prefix.size())]);
      else if (name.rfind(state_prefix, 0) == 0)
        states.emplace_back(name, &record.memory.states[name.substr(state_prefix.size())]);
  };
  with_file(read_record);
  problem.resumed = true;

  // Reading may fail on one rank, so it ends before the values are set, which is collective.
  const auto read_all = [&](const Members &members, const Layout &layout, const auto &make_zero)
  {
    std::vector<hsize_t> columns;
    with_file([&](Hdf5File &file) { columns = find_columns(file, layout); });
    for (const auto &member : members)
    {
      std::vector<std::vector<double>> rows;
      with_file([&](Hdf5File &file) { rows = read_rows(file, member.first, columns, problem); });
      *member.second = make_zero();
      auto row = rows.begin();
      for (DistributedVector &vector : *member.second)
        layout.set_values(*row++, vector);
    }
  };
  read_all(controls, layout_of_controls(*problem.actuator),
           [&] { return problem.functional->zero_control(); });
  const SpaceTimeGrid &grid = problem.grid;
  if (!states.empty())
    read_all(states, layout_of_states(problem),
             [&]
             { return Case::Control(grid.time, grid.rule.size(), grid.equation.reinit_vector); });
  return record;
}

void Checkpoint::write(const Case &problem, const ProblemIdentity &identity,
                       const RunRecord &record) const
{
  std::vector<Group> groups = {{layout_of_controls(*problem.actuator), ranks.space()}};
  groups.back().members["control"] = &problem.control;
  for (const auto &[name, control] : record.memory.points)
    groups.back().members[text(memory_prefix, name)] = &control;
  if (!record.memory.states.empty())
    groups.emplace_back(layout_of_states(problem), ranks.space());
  for (const auto &[name, state] : record.memory.states)
    groups.back().members[text(state_prefix, name)] = &state;
  Entries texts = {{"parameters", as_lines(identity.values)},
                   {"numbers", as_lines(numbers_of(record))},
                   {"history", record.history}};

  const std::vector<double> &ends = problem.grid.time.breakpoints();
  const bool is_placed = problem.grid.time.n_steps() != problem.settings.steps;
  const unsigned int format = is_placed ? 3 : record.memory.states.empty() ? 1 : 2;
  ArrayWriter file(path, ranks.all(), format);
  if (is_placed)
    file.declare<double>("breakpoints", {ends.size()});
  for (auto &[name, content] : texts)
  {
    broadcast(ranks.all(), 0, content);
    file.declare<char>(name, {content.size()});
  }
  for (const Group &group : groups)
  {
    file.declare<std::uint64_t>(group.layout.keys_name, {group.columns.total});
    for (const auto &member : group.members)
      file.declare<double>(
        member.first, {row_of(problem, {0, problem.grid.time.n_steps()}), group.columns.total});
  }
  const bool converged =
    record.memory.state && record.memory.state->status == OptimizerStatus::converged;
  file.open(text(label_start, format, converged ? converged_mark : ""));

  if (ranks.is_root() && is_placed)
    file.write("breakpoints", {0}, {ends.size()}, ends.data());
  if (ranks.is_root())
    for (const auto &[name, content] : texts)
      file.write(name, {0}, {content.size()}, content.data());
  std::vector<double> values;
  for (const Group &group : groups)
  {
    const Columns &columns = group.columns;
    if (ranks.time_rank() == 0)
      file.write(group.layout.keys_name, {columns.first}, {columns.count},
                 group.layout.keys.data());
    for (const auto &member : group.members)
      problem.grid.for_each_node(
        [&](const TimePoint &point)
        {
          group.layout.get_values((*member.second)[point], values);
          file.write(member.first, {row_of(problem, point), columns.first}, {1, columns.count},
                     values.data());
        });
  }
  file.commit();
}

void Checkpoint::remove() const
{
  std::error_code ignored;
  if (ranks.is_root())
    std::filesystem::remove(path, ignored);
}
} // namespace pintoc::internal
