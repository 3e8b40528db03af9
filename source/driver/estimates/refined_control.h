#pragma once

#include "driver/estimates/control_response.h"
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
  const Case &problem;
  const Refinement &refinement;
  ControlResponse coarse, fine;
  DistributedVector field, fine_field;
};
} // namespace pintoc::internal
