#include <pintoc/space/unknowns.h>

#include "space/diffusion_scaling.h"
#include "space/unknown_values.h"

namespace pintoc
{
Unknown<DistributedVector> unknown_diffusivity(
  const Discretization &space, const std::vector<double> &weights,
  const std::function<Model<DistributedVector>(const std::shared_ptr<const Discretization> &)>
    &make_model)
{
  using Vector = DistributedVector;
  const auto values = std::make_shared<const internal::UnknownValues>(space, weights);
  const auto latest = std::make_shared<std::shared_ptr<internal::DiffusionScaling>>();
  Unknown<Vector> result = internal::UnknownValues::begin_unknown(values);
  result.model = [values, latest, make_model](const Vector &u)
  {
    // With a wider range than this, the matrices are singular to rounding.
    constexpr double largest_exponent = 36;
    AssertThrow(u.linfty_norm() <= largest_exponent,
                ExcInput("unknown_diffusivity() takes factors from exp(-36) to exp(36) only."));
    latest->reset();
    *latest = values->space.with_scaled_diffusivity(values->as_function(u));
    return make_model((*latest)->space);
  };
  result.force_change = [values, latest](const Vector &v) -> Unknown<Vector>::Force
  {
    return [latest, function = values->as_function(v)](const TimePoint &point, const Vector &y,
                                                       Vector &change)
    { (*latest)->change(point.time, y, function, change); };
  };
  result.add_force_derivative = [latest](const TimePoint &point, const Vector &y, const Vector &p,
                                         const double factor, Vector &sum)
  { (*latest)->add_derivative(point.time, y, p, factor, sum); };
  return result;
}
} // namespace pintoc
