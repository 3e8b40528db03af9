#pragma once

#include <pintoc/control/check_functions.h>
#include <pintoc/internal/control/problem_check.h>
#include <pintoc/internal/time/inspection.h>

namespace pintoc
{
namespace internal
{
inline void refuse_mistakes(const TimeGrid &grid, const Inspection::Check &check)
{
  const auto with_failures = [&](const unsigned int step)
  {
    if (const std::string cause = failure_of([&] { check(step); }); !cause.empty())
      throw Mistake("On a test vector, " + cause + ".");
  };
  const std::string mistake =
    grid.communicator().guarded([&] { return first_mistake(grid, false, with_failures); });
  AssertThrow(mistake.empty(), ExcInput(mistake));
}
} // namespace internal

template <typename VectorType>
void check_functions(const TimeGrid &grid, const Hierarchy<VectorType> &hierarchy,
                     const VectorType &state, const PfasstSettings &settings)
{
  internal::refuse_mistakes(
    grid,
    [&](const unsigned int step) {
      internal::HierarchyCheck<VectorType>(grid, hierarchy, settings, step, state, {true, true});
    });
}

template <typename VectorType>
void check_functions(const TimeGrid &grid, const ControlProblem<VectorType> &problem,
                     const PfasstSettings &settings)
{
  internal::refuse_mistakes(grid, [&](const unsigned int step)
                            { internal::check_problem(grid, problem, settings, step, true); });
}
} // namespace pintoc
