#include <pintoc/space/actuator.h>

#include "space/capacity_mass.h"
#include "space/point_quadrature.h"

namespace pintoc
{
void internal::observe_region(Tracking<DistributedVector> &tracking, const Discretization &space,
                              const Region &region)
{
  const auto quadrature = std::make_shared<internal::PointQuadrature>(space, region);
  std::vector<double> values(quadrature->weights.size());
  tracking.inner_product = [quadrature, left = values, right = values](
                             const DistributedVector &a, const DistributedVector &b) mutable
  {
    quadrature->sample(a, left.data());
    if (&a != &b)
      quadrature->sample(b, right.data());
    return quadrature->integrate_product(left.data(), (&a == &b ? left : right).data());
  };
  tracking.observation =
    [quadrature, values](const DistributedVector &a, DistributedVector &result) mutable
  {
    quadrature->sample(a, values.data());
    quadrature->load(values.data(), result);
  };
  tracking.invert_mass = internal::CapacityMass(space).inverse();
}

void observe_with_weights(Tracking<DistributedVector> &tracking, const Discretization &space,
                          const std::vector<double> &weights)
{
  internal::observe_region(tracking, space, {weights});
}

void observe_everywhere(Tracking<DistributedVector> &tracking, const Discretization &space)
{
  tracking.inner_product = [&space](const DistributedVector &a, const DistributedVector &b)
  { return space.inner_product(a, b); };
  const internal::CapacityMass capacity(space);
  if (capacity.is_one())
    return;
  tracking.observation = [&space](const DistributedVector &a, DistributedVector &result)
  { space.times_mass(a, result); };
  tracking.invert_mass = capacity.inverse();
}
} // namespace pintoc
