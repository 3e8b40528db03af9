#pragma once

#include <pintoc/equation/equation.h>
#include <pintoc/internal/control/time_derivative.h>

namespace pintoc::internal
{
/// The second derivative in y of the integral of p . M(t, y) y', for a mass that depends on y.
template <typename VectorType>
class MassCurvature
{
  using Path = Trajectory<VectorType>;

public:
  /// Collective. Refers to @p mass and to this rank's finest @p points.
  MassCurvature(const TimeGrid &grid, const Collocation &rule, const VaryingMass<VectorType> &mass,
                const std::vector<TimePoint> &points)
    : mass(mass), points(points), forward(grid, rule, Direction::forward),
      backward(grid, rule, Direction::backward)
  {
    AssertThrow(mass.second_derivative, ExcMissingFunction("varying_mass.second_derivative"));
  }

  /// Collective: the dual trajectory that it makes of @p z, which is valid until the next call.
  const Path &apply(const Path &y, const Path &rates, const Path &p, const Path &z)
  {
    if (work.n_nodes() == 0)
      work = z;
    for (const TimePoint &point : points)
      mass.derivative(point, y[point], p[point], z[point], work[point]);
    backward.apply(work, nullptr, result);
    forward.apply(z, nullptr, work);
    for (const TimePoint &point : points)
    {
      if (term.size() == 0)
        term = z[point];
      mass.derivative_transposed(point, y[point], work[point], p[point], term);
      assign(result[point], 1, result[point], 1, term);
      mass.second_derivative(point, y[point], rates[point], p[point], z[point], term);
      assign(result[point], 1, result[point], 1, term);
    }
    return result;
  }

private:
  const VaryingMass<VectorType> &mass;
  const std::vector<TimePoint> &points;
  TimeDerivative<VectorType> forward, backward;
  Path work, result;
  VectorType term;
};
} // namespace pintoc::internal
