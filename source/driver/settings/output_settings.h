#pragma once

#include "base/expression.h"
#include "base/parameters.h"

namespace pintoc::internal
{
/// The subsection Output.
struct OutputSettings
{
  std::vector<std::string> fields = {"state", "adjoint", "control", "target"};
  std::vector<std::string> formats = {"vtk", "hdf5"};
  std::string probes;
  bool error_estimates = true;
  unsigned int checkpoint_interval = 0;
  /// In seconds.
  double progress_interval = 10;
  std::optional<double> wall_time_limit;

  void add_parameters(dealii::ParameterHandler &prm);
  /// Throws ExcInput.
  void check() const;

  /// Throws ExcInput.
  std::vector<Position> probe_positions(const Vocabulary &vocabulary) const;

  bool writes(const std::string &format) const;
};
} // namespace pintoc::internal
