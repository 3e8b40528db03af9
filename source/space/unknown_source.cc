#include <pintoc/space/unknowns.h>

#include "space/unknown_values.h"

namespace pintoc
{
Unknown<DistributedVector> unknown_source(const Discretization &space,
                                          const std::vector<double> &weights,
                                          const Model<DistributedVector> &known)
{
  using Vector = DistributedVector;
  const auto values = std::make_shared<const internal::UnknownValues>(space, weights);
  const auto load_of = [values](const Vector &u)
  {
    const auto load = std::make_shared<Vector>(internal::make_vector(values->reinit_state));
    values->quadrature.load(u.begin(), *load);
    return std::shared_ptr<const Vector>(load);
  };
  Unknown<Vector> result = internal::UnknownValues::begin_unknown(values);
  result.model = [known, load_of](const Vector &u)
  {
    Model<Vector> model = known;
    auto &source = model.state.equations.back().source;
    source = [given = source, load = load_of(u)](const TimePoint &point, Vector &sum)
    {
      if (given)
        given(point, sum);
      internal::assign(sum, 1, *load, given ? 1 : 0, sum);
    };
    return model;
  };
  result.force_change = [load_of](const Vector &v) -> Unknown<Vector>::Force
  {
    return [load = load_of(v)](const TimePoint &, const Vector &, Vector &change)
    { internal::assign(change, *load); };
  };
  // The sum is the adjoint's integral over time, and the gradient has the values of that.
  result.add_force_derivative =
    [](const TimePoint &, const Vector &, const Vector &p, const double factor, Vector &sum)
  { internal::assign(sum, 1, sum, factor, p); };
  result.to_gradient = [values](const Vector &sum, Vector &gradient)
  { values->quadrature.sample(sum, gradient.begin()); };
  result.force_reads_state = false;
  return result;
}
} // namespace pintoc
