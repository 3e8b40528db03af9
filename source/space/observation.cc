#include <pintoc/space/actuator.h>

#include "space/point_quadrature.h"

namespace pintoc
{
void observe_with_weights(Tracking<DistributedVector> &tracking, const Discretization &space,
                          const std::vector<double> &weights)
{
  const auto quadrature = std::make_shared<internal::PointQuadrature>(space, weights);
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
  tracking.invert_mass = [&space](DistributedVector &vector) { space.invert_mass(vector); };
}
} // namespace pintoc
