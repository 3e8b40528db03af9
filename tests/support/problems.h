#pragma once

#include <pintoc/control/reduced_functional.h>
#include <pintoc/spectral/spectral_backend.h>

#include <deal.II/lac/vector.h>

#include <cmath>

namespace pintoc::testing
{
using Small = dealii::Vector<double>;

inline PfasstSettings time_settings(const NodeFamily family, const std::vector<unsigned int> &nodes,
                                    const double tolerance = 1e-13)
{
  PfasstSettings settings;
  settings.node_family = family;
  settings.nodes = nodes;
  settings.tolerance = tolerance;
  return settings;
}

/// y' = rate y + quadratic y^2, with the first term implicit.
inline Equation<Small> scalar_equation(const double rate, const double quadratic = 0)
{
  Equation<Small> equation;
  equation.reinit_vector = [](Small &vector) { vector.reinit(1); };
  equation.implicit_function = [=](const TimePoint &, const Small &y, Small &f)
  { f[0] = rate * y[0]; };
  equation.solve_implicit = [=](const TimePoint &, const double gamma, const Small &rhs, Small &y,
                                double) { y[0] = rhs[0] / (1 - gamma * rate); };
  if (quadratic != 0)
    equation.explicit_function = [=](const TimePoint &, const Small &y, Small &f)
    { f[0] = quadratic * y[0] * y[0]; };
  return equation;
}

inline Small scalar(const double value)
{
  return Small(&value, &value + 1);
}

inline DistributedVector sample(const Discretization &space,
                                const std::function<double(const Position &, double)> &function,
                                const double time = 0)
{
  DistributedVector result;
  space.interpolate({function}, time, result);
  return result;
}

inline double distance(const DistributedVector &a, const DistributedVector &b)
{
  DistributedVector difference = a;
  difference -= b;
  return difference.l2_norm();
}

/// Nagumo's equation on [0, 6] with insulated ends.
inline SpectralBackend nagumo_backend(const SpaceTimeCommunicator &ranks,
                                      const std::vector<std::vector<unsigned int>> &points)
{
  return {ranks, {{6}, {}, BoundaryType::neumann}, 0.5, Reaction::nagumo(1), {points}};
}

inline double front(const Position &x, const double time)
{
  return 1 - std::tanh(2 * (x[0] - 2.5 - time));
}

inline Trajectory<DistributedVector>
sample(const ReducedFunctional<DistributedVector> &functional, const Discretization &space,
       const std::function<double(const Position &, double)> &function)
{
  Trajectory<DistributedVector> result = functional.zero_control();
  for (const TimePoint &point : functional.time_points())
    space.interpolate({function}, point.time, result[point]);
  return result;
}

/// Tracks @p target, with the terminal term if its weight is not zero.
inline ControlProblem<DistributedVector>
tracking_problem(const Discretization &space, const DistributedVector &initial_state,
                 const std::function<double(const Position &, double)> &target,
                 const double control_cost, const double terminal_weight = 0)
{
  ControlProblem<DistributedVector> problem{space.hierarchy(), initial_state, {}, {}};
  Tracking<DistributedVector> tracking;
  tracking.target = [&space, target, value = DistributedVector()](
                      const TimePoint &point) mutable -> const DistributedVector &
  {
    space.interpolate({target}, point.time, value);
    return value;
  };
  tracking.terminal_weight = terminal_weight;
  tracking.terminal_target = sample(space, target);
  tracking.inner_product =
    problem.control.inner_product = [&space](const DistributedVector &a, const DistributedVector &b)
  { return space.inner_product(a, b); };
  problem.objective = tracking_objective(problem.state.equations.back(), tracking, control_cost);
  return problem;
}

template <typename Point>
double relative_distance(const Functional<Point> &functional, Point a, const Point &b)
{
  a.add(-1, b);
  return std::sqrt(functional.inner_product(a, a) / functional.inner_product(b, b));
}
} // namespace pintoc::testing
