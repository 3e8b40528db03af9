#pragma once

#include "driver/problem/case.h"

/// Work with one case on two grids in time, of which the finer has all breakpoints of the other.
namespace pintoc::internal
{
/// Collective: gives @p finer the polynomials of the control of @p coarser.
void carry_control_over(const Case &coarser, Case &finer);

struct StateErrors
{
  /// The largest at the end of any step, relative to the largest value of its component.
  double overall = 0;

  /// About what each step adds, in the same measure.
  std::vector<double> by_step;
};

/// Collective: the differences from the state on @p halved steps.
StateErrors compare_states(const Case &problem, const Case &halved);
} // namespace pintoc::internal
