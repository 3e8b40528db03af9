#pragma once

#include "driver/problem/case.h"
#include "driver/problem/term_context.h"

namespace pintoc::internal
{
/**
 * A case's equation and objective at any time and on any space, with the data sampled anew
 * from what was given. The functions are collective in space, and throw ExcInput where the data are
 * not finite.
 */
class SampledProblem
{
public:
  /// Refers to @p space, and to @p actuator on it.
  SampledProblem(const Case &problem, const Discretization &space, const Actuator &actuator);

  DistributedVector vector() const { return grid.vector(); }

  /// The dual vectors M y, with the constant M, and J_I z at a state.
  void mass(const DistributedVector &y, DistributedVector &result) const;
  void diffusion(double time, const DistributedVector &state, const DistributedVector &z,
                 DistributedVector &result) const;

  /// The same for the mass matrix at a state.
  void mass(double time, const DistributedVector &state, const DistributedVector &v,
            DistributedVector &result) const;

  /// result = M y' - F(t, y) - s(t): what the control has to supply for y to solve the equation.
  void defect(double time, const DistributedVector &y, const DistributedVector &rate,
              DistributedVector &result);

  /// Subtracts the given target at this time.
  void subtract_target(double time, DistributedVector &y) const;

  /// The inner product of the tracking terms.
  double observed(const DistributedVector &a, const DistributedVector &b) const
  {
    return tracking.inner_product(a, b);
  }

  /// @name The active ObjectiveTerms together; 0 if there are none
  /// @{
  double further_running_cost(const TimePoint &point, const DistributedVector &y) const
  {
    return further.running.value ? further.running.value(point, y) : 0;
  }
  double further_terminal_cost(const DistributedVector &y) const
  {
    return further.terminal.value ? further.terminal.value(y) : 0;
  }
  double further_control_cost(const TimePoint &point, const DistributedVector &u) const
  {
    return further.control.value ? further.control.value(point, u) : 0;
  }
  /// @}

  const Discretization &space;
  const Actuator &actuator;

private:
  SpaceTimeGrid grid;
  SummedObjective<DistributedVector> further;
  NodalData source, target;
  Tracking<DistributedVector> tracking;
  DistributedVector term;
};
} // namespace pintoc::internal
