#include "driver/results/checkpoint.h"

#include <pintoc/internal/base/collective.h>

#include "io/array_writer.h"
#include "io/seal.h"

#include <unordered_map>

namespace pintoc::internal
{
namespace
{
constexpr unsigned int checkpoint_format = 1;
constexpr std::string_view label_start = "pintoc checkpoint, format ";
constexpr std::string_view converged_mark = ", converged";
constexpr std::string_view memory_prefix = "optimizer: ";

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

/// The file's column for each of this rank's values.
std::vector<hsize_t> find_columns(Hdf5File &file, const std::vector<std::uint64_t> &keys)
{
  std::unordered_map<std::uint64_t, std::size_t> missing;
  for (std::size_t i = 0; i < keys.size(); ++i)
    missing[keys[i]] = i;
  std::vector<hsize_t> columns(keys.size());
  const std::vector<std::uint64_t> stored = file.read<std::uint64_t>("keys");
  for (hsize_t column = 0; column < stored.size(); ++column)
    if (const auto entry = missing.extract(stored[column]))
      columns[entry.mapped()] = column;
  if (!missing.empty())
    throw Hdf5Error("its control has other points");
  return columns;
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
  return label == text(label_start, checkpoint_format, converged_mark);
}

void Checkpoint::verify(const ProblemIdentity &identity) const
{
  const std::optional<std::string> label = read_label(path, ranks.all());
  AssertThrow(label, refusal("does not exist. Without --resume, the run starts anew."));
  AssertThrow(label->rfind(label_start, 0) == 0,
              refusal("is damaged, or was not written by pintoc. It was left as it is."));
  const std::string format = split(*label + ",", ',')[1];
  AssertThrow(format == text("format ", checkpoint_format),
              refusal(text("has ", format.substr(0, 20), ", and this release reads format ",
                           checkpoint_format, ". It is from a later one, or damaged.")));
  AssertThrow(seal_is_intact(path, ranks.all()),
              refusal("is damaged: its checksum does not match. It was left as it is."));
  with_file(
    [&](Hdf5File &file)
    {
      const std::string difference = identity.difference_from(read_entries(file, "parameters"));
      AssertThrow(difference.empty(), refusal("is from another problem: " + difference));
    });
}

RunRecord Checkpoint::read(Case &problem) const
{
  RunRecord record;
  std::vector<std::pair<std::string, Case::Control *>> controls = {{"control", &problem.control}};
  std::vector<hsize_t> columns;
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
    columns = find_columns(file, problem.actuator->keys());
  };
  with_file(read_record);
  problem.resumed = true;

  // Reading may fail on one rank, so it ends before the values are set, which is collective.
  const hsize_t first = columns.empty() ? 0 : *std::min_element(columns.begin(), columns.end());
  const hsize_t end = columns.empty() ? 0 : *std::max_element(columns.begin(), columns.end()) + 1;
  std::vector<double> values(columns.size());
  for (const auto &entry : controls)
  {
    std::vector<std::vector<double>> rows;
    const auto read_rows = [&](Hdf5File &file)
    {
      for (const TimePoint &point : problem.functional->time_points())
      {
        const auto row =
          file.read<double>(entry.first, {row_of(problem, point), first}, {1, end - first});
        std::transform(columns.begin(), columns.end(), values.begin(),
                       [&](const hsize_t column) { return row[column - first]; });
        rows.push_back(values);
      }
    };
    with_file(read_rows);
    *entry.second = problem.functional->zero_control();
    auto row = rows.begin();
    for (DistributedVector &vector : *entry.second)
      problem.actuator->set_values(*row++, vector);
  }
  return record;
}

void Checkpoint::write(const Case &problem, const ProblemIdentity &identity,
                       const RunRecord &record) const
{
  std::map<std::string, const Case::Control *> controls = {{"control", &problem.control}};
  for (const auto &[name, control] : record.memory.points)
    controls[text(memory_prefix, name)] = &control;
  Entries texts = {{"parameters", as_lines(identity.values)},
                   {"numbers", as_lines(numbers_of(record))},
                   {"history", record.history}};
  const std::vector<std::uint64_t> keys = problem.actuator->keys();
  const Columns columns(keys.size(), ranks.space());

  ArrayWriter file(path, ranks.all(), checkpoint_format);
  for (auto &[name, content] : texts)
  {
    broadcast(ranks.all(), 0, content);
    file.declare<char>(name, {content.size()});
  }
  file.declare<std::uint64_t>("keys", {columns.total});
  for (const auto &entry : controls)
    file.declare<double>(entry.first,
                         {row_of(problem, {0, problem.grid.time.n_steps()}), columns.total});
  const bool converged =
    record.memory.state && record.memory.state->status == OptimizerStatus::converged;
  file.open(text(label_start, checkpoint_format, converged ? converged_mark : ""));

  if (ranks.is_root())
    for (const auto &[name, content] : texts)
      file.write(name, {0}, {content.size()}, content.data());
  if (ranks.time_rank() == 0)
    file.write("keys", {columns.first}, {columns.count}, keys.data());
  std::vector<double> values;
  for (const auto &entry : controls)
    problem.grid.for_each_node(
      [&](const TimePoint &point)
      {
        problem.actuator->get_values((*entry.second)[point], values);
        file.write(entry.first, {row_of(problem, point), columns.first}, {1, columns.count},
                   values.data());
      });
  file.commit();
}

void Checkpoint::remove() const
{
  std::error_code ignored;
  if (ranks.is_root())
    std::filesystem::remove(path, ignored);
}
} // namespace pintoc::internal
