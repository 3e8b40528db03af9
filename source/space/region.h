#pragma once

#include <pintoc/space/actuator.h>

namespace pintoc::internal
{
/// A part of the domain or of its boundary, with a rule for integrals over it.
struct Region
{
  /// For each of a Discretization's points.
  std::vector<double> weights;

  /// If it is set, it takes their place: see Discretization::region_mass().
  std::function<void(const DistributedVector &, DistributedVector &)> mass = nullptr;
};

/// Like pointwise_actuator(). With a mass matrix it takes no bounds.
std::unique_ptr<Actuator> region_actuator(const Discretization &space, const Region &region);

/// Like observe_with_weights().
void observe_region(Tracking<DistributedVector> &tracking, const Discretization &space,
                    const Region &region);
} // namespace pintoc::internal
