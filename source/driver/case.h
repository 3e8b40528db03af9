#pragma once

#include "driver/case_settings.h"
#include "driver/nodal_data.h"

namespace pintoc::internal
{
/// The discrete problem of a parameter file. All functions are collective.
class Case
{
public:
  using Control = Trajectory<DistributedVector>;

  /// Reads and samples all data, and solves nothing. Throws ExcInput.
  Case(const CaseSettings &settings, const SpaceTimeCommunicator &communicator);

  /// Solves for the target if need be, and completes the functional and the initial guess.
  void prepare();

  /// Relative, in L^2. None if the exact control is unknown or zero.
  std::optional<double> control_error() const;

  /// One of the names that Output/Fields takes.
  NodalData field(const std::string &name) const;

  const CaseSettings &settings;
  const std::unique_ptr<Discretization> space;
  ControlProblem<DistributedVector> problem;
  const SpaceTimeGrid grid;
  Control control;
  std::unique_ptr<ReducedFunctional<DistributedVector>> functional;

private:
  void add_source(const NodalData &source);
  void add_to_control(double factor, const NodalData &data);

  NodalData target, exact_control;
  Tracking<DistributedVector> tracking;
};
} // namespace pintoc::internal
