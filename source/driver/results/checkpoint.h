#pragma once

#include <pintoc/driver/run.h>

#include "driver/problem/case.h"
#include "driver/results/problem_identity.h"

#include <filesystem>

namespace pintoc::internal
{
/// With the case's control, all that a run needs to go on.
struct RunRecord
{
  OptimizerMemory<Case::Control> memory;
  /// Its counts of work and its times.
  RunSummary summary;
  /// The rows of history.csv.
  std::string history;
  /// Whether Time/Sweeper = automatic has gone over to it.
  bool implicit_sweeper = false;
  /// The iterations of the all-at-once formulation, if the reduced one has taken over from it.
  unsigned int earlier_iterations = 0;

  /// Those on the grids in time that came before.
  unsigned int coarser_iterations = 0;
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

  /// After verify(): sets the case's control, on any layout of ranks.
  RunRecord read(Case &problem) const;

  /// Throws ExcWriteFailed, and then leaves the last checkpoint as it was.
  void write(const Case &problem, const ProblemIdentity &identity, const RunRecord &record) const;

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
