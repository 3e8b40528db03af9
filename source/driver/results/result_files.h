#pragma once

#include <pintoc/driver/run.h>

#include "driver/results/step_iterations.h"

#include <filesystem>
#include <fstream>

namespace pintoc::internal
{
/// parameters.prm, history.csv, steps.csv and summary.json. Collective; the first rank writes.
class ResultFiles
{
public:
  /// Throws ExcInput if the directory cannot be written to. Leaves earlier results alone.
  ResultFiles(std::filesystem::path directory, MPI_Comm communicator);

  /// The same check as far as it goes without making the directory.
  static void check_access(const std::filesystem::path &directory, MPI_Comm communicator);

  /// Whether a run has converged there, and written all its results.
  static bool are_complete(const std::filesystem::path &directory, MPI_Comm communicator);

  /// Replaces an earlier run's results, but for the given rows. From here on, ExcWriteFailed.
  void begin(const std::string &parameters, const std::string &history_rows, bool keep_arrays);
  /// Returns the row.
  std::string add_history_row(const RunSummary &summary);
  void write_step_iterations(const TimeGrid &grid, const StepIterations &iterations) const;
  void write_summary(const RunSummary &summary) const;

  const std::filesystem::path directory;

private:
  MPI_Comm communicator;
  std::ofstream history;
};

std::string status_name(const RunSummary &summary);
} // namespace pintoc::internal
