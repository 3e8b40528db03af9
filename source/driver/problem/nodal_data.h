#pragma once

#include <pintoc/base/trajectory.h>
#include <pintoc/space/actuator.h>
#include <pintoc/step/collocation.h>

namespace pintoc::internal
{
/// Gives a function's value at one of this rank's finest nodes, valid until the next call.
using NodalData = std::function<const DistributedVector &(const TimePoint &)>;

/// The finest nodes of a time grid, on a discretization in space.
struct SpaceTimeGrid
{
  const Discretization &space;
  /// That of the finest level.
  Equation<DistributedVector> equation;
  TimeGrid time;
  Collocation rule;

  /// Makes a function or a dual vector of a field.
  using Sampling = void (Discretization::*)(const ScalarField &, double, DistributedVector &) const;

  DistributedVector vector() const;

  /// Collective: visits this rank's nodes. An ExcInput on any time rank is thrown on all.
  void for_each_node(const std::function<void(const TimePoint &)> &visit) const;

  /// Interpolates anew at each call, unless the field is constant in time. Empty for a zero field.
  NodalData on_demand(const ScalarField &field,
                      Sampling sampling = &Discretization::interpolate) const;
  /// The same for a control that is sized like @p model, and never empty. It refers to @p actuator.
  NodalData on_demand(const Actuator &actuator, const std::vector<ScalarField> &fields,
                      const DistributedVector &model) const;
  /// Collective: interpolates now, and keeps the values. Empty for a zero field.
  NodalData stored(const ScalarField &field,
                   Sampling sampling = &Discretization::interpolate) const;

  /// The polynomial through a step's nodes, at a fraction of the step.
  void evaluate(const NodalData &data, unsigned int step, double fraction,
                DistributedVector &result) const;
};

inline bool depend_on_time(const std::vector<ScalarField> &fields)
{
  return std::any_of(fields.begin(), fields.end(), std::mem_fn(&ScalarField::depends_on_time));
}

/// Refers to @p trajectory.
inline NodalData view(const Trajectory<DistributedVector> &trajectory)
{
  return [&trajectory](const TimePoint &point) -> const DistributedVector &
  { return trajectory[point]; };
}
} // namespace pintoc::internal
