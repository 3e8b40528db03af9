#pragma once

#include <pintoc/base/exceptions.h>
#include <pintoc/equation/equation.h>

namespace pintoc::internal
{
/// Has @p add change the Dirichlet entries of a vector, after the equation has imposed its own.
template <typename VectorType>
void add_dirichlet_values(Equation<VectorType> &equation,
                          const std::function<void(const TimePoint &, VectorType &)> &add)
{
  auto &impose = equation.direct.impose_dirichlet_values;
  AssertThrow(impose, ExcMissingFunction("direct.impose_dirichlet_values"));
  impose = [own = impose, add](const TimePoint &point, VectorType &y)
  {
    own(point, y);
    add(point, y);
  };
  if (!equation.solve_implicit)
    return;
  equation.solve_implicit = [impose, solve = equation.solve_implicit](
                              TimePoint point, const double gamma, const VectorType &rhs,
                              VectorType &y, const double tolerance)
  {
    if (point.on_finest_level)
      impose(point, y);
    // This has the solve keep the values that it finds.
    point.on_finest_level = false;
    solve(point, gamma, rhs, y, tolerance);
  };
}
} // namespace pintoc::internal
