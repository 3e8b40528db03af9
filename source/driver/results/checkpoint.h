#pragma once

#include <pintoc/driver/run.h>

#include "driver/problem/nodal_data.h"
#include "driver/results/problem_identity.h"

#include <filesystem>

namespace pintoc::internal
{
/// With the control, all that a run needs to go on.
struct RunRecord
{
  OptimizerMemory<Trajectory<DistributedVector>> memory;
  /// Its counts of work and its times.
  RunSummary summary;
  /// The rows of history.csv.
  std::string history;
  /// Whether Time/Sweeper = automatic has gone over to it.
  bool implicit_sweeper = false;
  /// The iterations of the all-at-once formulation, if the reduced one has taken over from it.
  unsigned int earlier_iterations = 0;

  /// Those of the minimizations that came before: on other steps, or with other costs or penalties.
  unsigned int coarser_iterations = 0;

  /// What the discrepancy principle remembers, and what the penalty for bounds on the state does.
  std::map<std::string, double> regularization, penalty;
};

/// Arrays of a checkpoint whose vectors have one size: with a row for each, and a column for each
/// key.
struct CheckpointTable
{
  /// The names of the arrays with the optimizer's points and states begin with these.
  static constexpr std::string_view memory_prefix = "optimizer: ", state_prefix = "state: ";

  /// For the values of a control. It refers to @p actuator, and has no rows yet.
  static CheckpointTable of_controls(const Actuator &actuator);

  std::string keys_name;
  std::vector<std::uint64_t> keys;
  std::function<void(const DistributedVector &, std::vector<double> &)> get_values;
  std::function<void(const std::vector<double> &, DistributedVector &)> set_values;

  /// The number of rows, and those that this rank reads or writes.
  std::size_t n_rows = 0;
  std::vector<std::size_t> own_rows = {};

  /// For each array, the vectors of those rows.
  std::map<std::string, std::vector<DistributedVector *>> arrays = {};
};

/// The file checkpoint.h5 of an output directory: see doc/files.md. All functions are collective.
class Checkpoint
{
public:
  Checkpoint(const std::filesystem::path &directory, SpaceTimeCommunicator ranks);

  bool exists() const;

  /// By its label alone.
  bool has_converged() const;

  /// Throws ExcInput if the file is missing, damaged, or from another problem or a later release.
  void verify(const ProblemIdentity &identity) const;

  /// After verify(): the steps that Time/Accuracy has placed, or nothing for those of the settings.
  std::vector<double> breakpoints() const;

  /// After verify(): all but the arrays, of which it gives the @p names.
  RunRecord read_record(std::vector<std::string> &names) const;

  /// After verify(): fills the table's vectors, on any layout of ranks.
  void read(const CheckpointTable &table) const;

  /// Throws ExcWriteFailed, and then leaves the last checkpoint as it was.
  void write(const CaseSettings &settings, const TimeGrid &grid, const ProblemIdentity &identity,
             const RunRecord &record, const std::vector<CheckpointTable> &tables) const;

  void remove() const;

  const std::filesystem::path path;

private:
  ExcInput refusal(const std::string &cause) const;

  /// Runs @p work on the open file.
  template <typename Work>
  void with_file(const Work &work) const;

  SpaceTimeCommunicator ranks;
};
} // namespace pintoc::internal
