#pragma once

#include "driver/estimates/sampled_problem.h"

namespace pintoc::internal
{
/// The pointwise control that minimizes the Lagrangian for a given adjoint. It is collective in
/// space.
class ControlResponse
{
public:
  /// Refers to both arguments.
  ControlResponse(const Case &problem, const SampledProblem &sampled);

  /// Sets `u`.
  void respond(const TimePoint &point, const DistributedVector &p);

  /// That of `u`. It uses up `scratch`.
  double cost(const TimePoint &point);

  const Actuator &actuator;
  const ControlSpace<DistributedVector> controls;
  DistributedVector u, scratch;

private:
  const ObjectiveSettings &objective;
  const SampledProblem &sampled;
  std::vector<ScalarField> lower_bound, upper_bound;
};
} // namespace pintoc::internal
