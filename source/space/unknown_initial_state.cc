#include <pintoc/space/unknowns.h>

#include "space/unknown_values.h"

namespace pintoc
{
Unknown<DistributedVector> unknown_initial_state(const Discretization &space,
                                                 const std::vector<double> &weights,
                                                 const Model<DistributedVector> &known)
{
  using Vector = DistributedVector;
  const auto values = std::make_shared<const internal::UnknownValues>(space, weights);
  Unknown<Vector> result = internal::UnknownValues::begin_unknown(values);
  result.initial_change = [values](const Vector &v, Vector &change)
  {
    values->quadrature.extend(v.begin(), change);
    values->space.clear_dirichlet_entries(change);
  };
  result.add_initial_derivative = [](const Vector &dual, Vector &sum) { sum += dual; };
  result.model = [known, change_by = result.initial_change](const Vector &u)
  {
    Model<Vector> model = known;
    change_by(u, model.initial_state);
    model.initial_state += known.initial_state;
    return model;
  };
  return result;
}

std::vector<double> without_dirichlet_points(const Discretization &space,
                                             std::vector<double> weights)
{
  DistributedVector marks = internal::make_vector(space.hierarchy().equations.back().reinit_vector);
  std::vector<double> is_free(weights.size(), 1.);
  space.set_point_values(is_free, marks);
  space.clear_dirichlet_entries(marks);
  space.get_point_values(marks, is_free);
  for (std::size_t i = 0; i < weights.size(); ++i)
    weights[i] = is_free[i] > 0.5 ? weights[i] : 0;
  return weights;
}
} // namespace pintoc
