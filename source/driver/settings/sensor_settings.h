#pragma once

#include <pintoc/space/discretization.h>

#include "base/expression.h"
#include "base/parameters.h"
#include "io/sensor_file.h"

namespace pintoc::internal
{
/// The parameters in Objective that describe measurements. Each function but the first throws
/// ExcInput.
struct SensorSettings
{
  std::string file, list, sigmas;

  /// It is null until load().
  std::shared_ptr<const SensorFile> data;

  /// In the current subsection.
  void add_parameters(dealii::ParameterHandler &prm);
  void check() const;
  bool is_set() const { return !file.empty(); }

  /// Collective: one rank reads for all. @p tracked are the components of Objective/Components.
  void load(const Vocabulary &vocabulary, const std::vector<bool> &tracked, double end_time,
            MPI_Comm communicator);

  /// Collective in space. It has no readings unless there is a file.
  SensorTerm<DistributedVector> make_term(const Discretization &space) const;

  std::size_t n_readings() const { return data ? data->readings.size() : 0; }
};
} // namespace pintoc::internal
