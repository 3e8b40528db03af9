#pragma once

#include "driver/estimates/sampled_problem.h"
#include "space/refinement.h"

namespace pintoc::internal
{
/// Carries a case's control over to a Refinement. The functions are collective in space.
class RefinedControl
{
public:
  RefinedControl(const Case &problem, const Refinement &refinement, const SampledProblem &on_coarse,
                 const SampledProblem &on_fine);

  /**
   * Sets the loads B u on both spaces, and returns by how much more the control costs on the richer
   * one. @p p and @p fine_p are the adjoint at this node.
   */
  double transfer(const TimePoint &point, const DistributedVector &p,
                  const DistributedVector &fine_p, DistributedVector &load,
                  DistributedVector &fine_load);

private:
  /// The control on one of the two spaces.
  struct Side
  {
    explicit Side(const SampledProblem &sampled);

    const SampledProblem &sampled;
    const Actuator &actuator;
    ControlSpace<DistributedVector> controls;
    DistributedVector u, scratch, field;
  };

  /// Sets the side's u to the control that minimizes the Lagrangian for this adjoint.
  void respond(Side &side, const TimePoint &point, const DistributedVector &p) const;
  double cost(Side &side, const TimePoint &point) const;

  const Case &problem;
  const Refinement &refinement;
  Side coarse, fine;
  std::vector<ScalarField> lower_bound, upper_bound;
};
} // namespace pintoc::internal
