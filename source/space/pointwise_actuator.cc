#include <pintoc/internal/equation/mass.h>

#include "space/capacity_mass.h"
#include "space/point_quadrature.h"
#include "space/point_sites.h"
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
      sites(space.sites()->subset(quadrature.support)), whole_domain(whole_domain),
      capacity(internal::CapacityMass(space).typical),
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
    result.pointwise = quadrature.is_diagonal();
    if (!whole_domain || !result.pointwise)
      return result;

    result.mass_action = [this](const DistributedVector &u, DistributedVector &dual)
    { times_mass(u, dual); };
    if (equation.apply_mass)
      result.mass_correction = [this, dual = function, loads = quadrature.weights,
                                free_values = quadrature.weights](DistributedVector &u) mutable
      {
        times_mass(u, dual);
        // Values at Dirichlet nodes have no effect on the state, and stay as they are.
        quadrature.sample(function, free_values.data());
        quadrature.sample(dual, loads.data());
        for (std::size_t k = 0; k < loads.size(); ++k)
          u.local_element(k) +=
            loads[k] * space.point_volume() / (capacity * quadrature.weights[k]) - free_values[k];
      };
    return result;
  }

  void interpolate(const std::vector<ScalarField> &fields, const double time,
                   DistributedVector &control) const override
  {
    const ScalarField &field = internal::only_field(fields);
    internal::fail_together<ExcInput>(space.communicator().space(),
                                      [&]
                                      {
                                        for (std::size_t k = 0; k < sites.positions.size(); ++k)
                                          control.local_element(k) = sites.mean(field, k, time);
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
  internal::PointSites sites;
  bool whole_domain;
  double capacity;
  mutable DistributedVector function;
};
} // namespace

std::unique_ptr<Actuator> internal::region_actuator(const Discretization &space,
                                                    const Region &region)
{
  const bool partial = region.weights != space.point_weights(ScalarField::constant(1));
  return make_shared_actuator<PointwiseActuator>(
    space, PointQuadrature(space, region), !on_any_rank(space.communicator().space(), partial));
}

std::unique_ptr<Actuator> pointwise_actuator(const Discretization &space,
                                             const std::vector<double> &weights)
{
  return internal::region_actuator(space, {weights});
}
} // namespace pintoc
