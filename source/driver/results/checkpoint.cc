#include "driver/results/checkpoint.h"

#include <pintoc/internal/base/collective.h>

#include "io/array_writer.h"
#include "io/seal.h"

#include <unordered_map>

namespace pintoc::internal
{
namespace
{
/// Format 2 adds iterates of the state, 3 breakpoints, and 4 inverse problems. A checkpoint has the
/// lowest that holds it.
constexpr unsigned int newest_format = 4;
constexpr std::string_view label_start = "pintoc checkpoint, format ";
constexpr std::string_view converged_mark = ", converged";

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

/// Calls visit(prefix, map) for the numbers that go by names of their own.
template <typename Record, typename Visitor>
void for_each_map(Record &record, const Visitor &visit)
{
  visit(CheckpointTable::memory_prefix, record.memory.numbers);
  visit(std::string_view("regularization: "), record.regularization);
  visit(std::string_view("penalty: "), record.penalty);
}

Entries numbers_of(const RunRecord &record)
{
  Entries entries;
  for_each_number(record, [&](const std::string &name, const auto number)
                  { entries[name] = exact_text(static_cast<double>(number)); });
  for_each_map(record,
               [&](const std::string_view prefix, const std::map<std::string, double> &numbers)
               {
                 for (const auto &[name, number] : numbers)
                   entries[text(prefix, name)] = exact_text(number);
               });
  return entries;
}

/// The file's column for each of this rank's values.
std::vector<hsize_t> find_columns(Hdf5File &file, const CheckpointTable &layout)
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
                                           const std::vector<hsize_t> &columns,
                                           const CheckpointTable &table)
{
  const hsize_t first = columns.empty() ? 0 : *std::min_element(columns.begin(), columns.end());
  const hsize_t end = columns.empty() ? 0 : *std::max_element(columns.begin(), columns.end()) + 1;
  std::vector<std::vector<double>> rows;
  for (const hsize_t index : table.own_rows)
  {
    const auto row = file.read<double>(name, {index, first}, {1, end - first});
    std::transform(columns.begin(), columns.end(), rows.emplace_back(columns.size()).begin(),
                   [&](const hsize_t column) { return row[column - first]; });
  }
  return rows;
}

/// That in a checkpoint's label, or 0 if this release does not know it.
unsigned int format_in(const std::string &label)
{
  for (unsigned int format = 1; format <= newest_format; ++format)
    if (split(label + ",", ',')[1] == text("format ", format))
      return format;
  return 0;
}
} // namespace

CheckpointTable CheckpointTable::of_controls(const Actuator &actuator)
{
  return {"keys", actuator.keys(),
          [&actuator](const DistributedVector &control, std::vector<double> &values)
          { actuator.get_values(control, values); },
          [&actuator](const std::vector<double> &values, DistributedVector &control)
          { actuator.set_values(values, control); }};
}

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

RunRecord Checkpoint::read_record(std::vector<std::string> &names) const
{
  RunRecord record;
  Entries numbers;
  with_file(
    [&](Hdf5File &file)
    {
      record.history = read_text(file, "history");
      numbers = read_entries(file, "numbers");
      names = file.names();
    });
  if (numbers.count("iteration") > 0)
    record.memory.state.emplace();
  for_each_number(record,
                  [&](const std::string &name, auto &number) {
                    number = static_cast<std::decay_t<decltype(number)>>(
                      parse_number(numbers[name]).value_or(0));
                  });
  for_each_map(record,
               [&](const std::string_view prefix, std::map<std::string, double> &own)
               {
                 for (const auto &[name, value] : numbers)
                   if (name.rfind(prefix, 0) == 0)
                     own[name.substr(prefix.size())] = parse_number(value).value_or(0);
               });
  return record;
}

void Checkpoint::read(const CheckpointTable &table) const
{
  // Reading may fail on one rank, so it ends before the values are set, which is collective.
  std::vector<hsize_t> columns;
  with_file([&](Hdf5File &file) { columns = find_columns(file, table); });
  for (const auto &array : table.arrays)
  {
    std::vector<std::vector<double>> rows;
    with_file([&](Hdf5File &file) { rows = read_rows(file, array.first, columns, table); });
    for (std::size_t k = 0; k < rows.size(); ++k)
      table.set_values(rows[k], *array.second[k]);
  }
}

void Checkpoint::write(const CaseSettings &settings, const TimeGrid &grid,
                       const ProblemIdentity &identity, const RunRecord &record,
                       const std::vector<CheckpointTable> &tables) const
{
  Entries texts = {{"parameters", as_lines(identity.values)},
                   {"numbers", as_lines(numbers_of(record))},
                   {"history", record.history}};
  const std::vector<double> &ends = grid.breakpoints();
  const bool is_placed = grid.n_steps() != settings.steps;
  const unsigned int format = settings.is_inverse()          ? 4
                              : is_placed                    ? 3
                              : record.memory.states.empty() ? 1
                                                             : 2;
  ArrayWriter file(path, ranks.all(), format);
  if (is_placed)
    file.declare<double>("breakpoints", {ends.size()});
  for (auto &[name, content] : texts)
  {
    broadcast(ranks.all(), 0, content);
    file.declare<char>(name, {content.size()});
  }
  std::vector<Columns> all_columns;
  for (const CheckpointTable &table : tables)
  {
    const hsize_t width = all_columns.emplace_back(table.keys.size(), ranks.space()).total;
    file.declare<std::uint64_t>(table.keys_name, {width});
    for (const auto &array : table.arrays)
      file.declare<double>(array.first, {table.n_rows, width});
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
  for (std::size_t t = 0; t < tables.size(); ++t)
  {
    const CheckpointTable &table = tables[t];
    const Columns &columns = all_columns[t];
    if (ranks.time_rank() == 0)
      file.write(table.keys_name, {columns.first}, {columns.count}, table.keys.data());
    for (const auto &[name, vectors] : table.arrays)
      for (std::size_t k = 0; k < table.own_rows.size(); ++k)
      {
        table.get_values(*vectors[k], values);
        file.write(name, {table.own_rows[k], columns.first}, {1, columns.count}, values.data());
      }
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
