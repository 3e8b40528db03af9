#include <pintoc/internal/equation/mass.h>

#include "space/point_quadrature.h"
#include "space/shared_actuator.h"
#include "space/value_actuator.h"

namespace pintoc
{
namespace
{
class PointwiseActuator : public internal::ValueActuator
{
public:
  PointwiseActuator(const Discretization &space, internal::PointQuadrature given,
                    const bool whole_domain)
    : ValueActuator(space, given.weights.size()), quadrature(std::move(given)),
      positions(quadrature.on_support(space.points())), whole_domain(whole_domain),
      function(internal::make_vector(equation.reinit_vector))
  {
  }

  ControlSpace<DistributedVector> control_space() const override
  {
    ControlSpace<DistributedVector> result = pointwise_space();
    result.inner_product = [this](const DistributedVector &a, const DistributedVector &b)
    { return quadrature.integrate_product(a.begin(), b.begin()); };
    result.action = [this](const TimePoint &, const DistributedVector &u, DistributedVector &dual)
    { quadrature.load(u.begin(), dual); };
    result.adjoint_action = [this](const TimePoint &, const DistributedVector &p,
                                   DistributedVector &u) { quadrature.sample(p, u.begin()); };
    if (!whole_domain)
      return result;

    result.mass_action = [this](const DistributedVector &u, DistributedVector &dual)
    { times_mass(u, dual); };
    if (equation.apply_mass)
      result.mass_correction = [this, dual = function, loads = quadrature.weights,
                                free_values = quadrature.weights](DistributedVector &u) mutable
      {
        times_mass(u, dual);
        // DistributedVector at Dirichlet nodes have no effect on the state, and stay as they are.
        quadrature.sample(function, free_values.data());
        quadrature.sample(dual, loads.data());
        for (std::size_t k = 0; k < loads.size(); ++k)
          u.local_element(k) +=
            loads[k] * space.point_volume() / quadrature.weights[k] - free_values[k];
      };
    return result;
  }

  void interpolate(const std::vector<ScalarField> &fields, const double time,
                   DistributedVector &control) const override
  {
    const ScalarField &field = internal::only_field(fields);
    internal::fail_together<ExcInput>(
      space.communicator().space(),
      [&]
      {
        std::transform(positions.begin(), positions.end(), control.begin(),
                       [&](const Position &point) { return field(point, time); });
      });
  }

  void as_field(const DistributedVector &control, DistributedVector &field) const override
  {
    quadrature.extend(control.begin(), field);
  }

  void from_field(const DistributedVector &field, DistributedVector &control) const override
  {
    quadrature.sample(field, control.begin());
  }

  std::vector<std::uint64_t> keys() const override
  {
    return quadrature.on_support(space.point_keys());
  }

private:
  /// Leaves the control in `function`, with 0 at Dirichlet nodes.
  void times_mass(const DistributedVector &control, DistributedVector &dual) const
  {
    quadrature.extend(control.begin(), function);
    space.clear_dirichlet_entries(function);
    internal::times_mass(equation.apply_mass, function, dual);
  }

  internal::PointQuadrature quadrature;
  std::vector<Position> positions;
  bool whole_domain;
  mutable DistributedVector function;
};
} // namespace

std::unique_ptr<Actuator> pointwise_actuator(const Discretization &space,
                                             const std::vector<double> &weights)
{
  const bool partial = weights != space.point_weights(ScalarField::constant(1));
  return internal::make_shared_actuator<PointwiseActuator>(
    space, internal::PointQuadrature(space, weights),
    !internal::on_any_rank(space.communicator().space(), partial));
}
} // namespace pintoc
