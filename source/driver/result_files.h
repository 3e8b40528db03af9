#pragma once

#include <pintoc/driver/run.h>

#include <filesystem>
#include <fstream>

namespace pintoc::internal
{
/// parameters.prm, history.csv and summary.json. Collective; the first rank writes.
class ResultFiles
{
public:
  /// Throws ExcInput if the directory cannot be written to. Leaves earlier results alone.
  ResultFiles(std::filesystem::path directory, MPI_Comm communicator);

  /// Replaces an earlier run's results. This and the next two throw ExcWriteFailed.
  void begin(const std::string &parameters);
  void add_history_row(const RunSummary &summary);
  void write_summary(const RunSummary &summary) const;

  const std::filesystem::path directory;

private:
  MPI_Comm communicator;
  std::ofstream history;
};

std::string status_name(const RunSummary &summary);
} // namespace pintoc::internal
