#pragma once

#include <pintoc/inverse/field_functional.h>

#include "space/point_quadrature.h"

namespace pintoc::internal
{
/// An Unknown's values on the support of a quadrature, and their way to a state's vector and back.
class UnknownValues
{
public:
  using Vector = DistributedVector;

  UnknownValues(const Discretization &space, const std::vector<double> &weights)
    : space(space), quadrature(space, {weights}),
      reinit_state(space.hierarchy().equations.back().reinit_vector),
      partitioner(std::make_shared<dealii::Utilities::MPI::Partitioner>(
        quadrature.weights.size(), 0, space.communicator().space()))
  {
  }

  Vector as_function(const Vector &u) const
  {
    Vector function = make_vector(reinit_state);
    quadrature.extend(u.begin(), function);
    return function;
  }

  /// The transpose of that: the values whose integral against u is the product of @p dual with it.
  void from_dual(const Vector &dual, Vector &values) const
  {
    quadrature.sample(dual, values.begin());
    for (std::size_t k = 0; k < quadrature.weights.size(); ++k)
      values.local_element(k) *= space.point_volume() / quadrature.weights[k];
  }

  /// All but the model and its derivatives, whose sum is a dual vector like the state.
  static Unknown<Vector> begin_unknown(const std::shared_ptr<const UnknownValues> &values)
  {
    Unknown<Vector> result;
    result.reinit_vector = [values](Vector &u) { u.reinit(values->partitioner); };
    result.inner_product = [values](const Vector &a, const Vector &b)
    { return values->quadrature.integrate_product(a.begin(), b.begin()); };
    result.pointwise = true;
    result.reinit_sum = values->reinit_state;
    result.to_gradient = [values](const Vector &sum, Vector &gradient)
    { values->from_dual(sum, gradient); };
    return result;
  }

  const Discretization &space;
  const PointQuadrature quadrature;
  const std::function<void(Vector &)> reinit_state;

private:
  const std::shared_ptr<const dealii::Utilities::MPI::Partitioner> partitioner;
};
} // namespace pintoc::internal
