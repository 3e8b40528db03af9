#include "space/capacity_mass.h"
#include "space/shared_actuator.h"

namespace pintoc
{
namespace
{
class DistributedActuator : public Actuator
{
public:
  explicit DistributedActuator(const Discretization &space) : space(space), capacity(space) {}

  ControlSpace<DistributedVector> control_space() const override
  {
    ControlSpace<DistributedVector> result;
    result.inner_product = [this](const DistributedVector &a, const DistributedVector &b)
    { return space.inner_product(a, b); };
    result.inverse_action = [this](const DistributedVector &load, DistributedVector &u)
    { space.invert_mass(u = load); };
    if (capacity.is_one())
      return result;

    const Equation<DistributedVector> equation = space.hierarchy().equations.back();
    result.reinit_vector = equation.reinit_vector;
    result.action = [this](const TimePoint &, const DistributedVector &u, DistributedVector &dual)
    { space.times_mass(u, dual); };
    result.adjoint_action = [](const TimePoint &, const DistributedVector &p, DistributedVector &u)
    { u = p; };
    result.mass_action = equation.apply_mass;
    result.mass_correction = capacity.ratio();
    result.is_distributed = true;
    return result;
  }

  void interpolate(const std::vector<ScalarField> &fields, const double time,
                   DistributedVector &control) const override
  {
    space.interpolate(internal::only_field(fields), time, control);
  }

  void as_field(const DistributedVector &control, DistributedVector &field) const override
  {
    field = control;
  }
  void from_field(const DistributedVector &field, DistributedVector &control) const override
  {
    control = field;
  }
  std::vector<std::uint64_t> keys() const override { return space.point_keys(); }
  void get_values(const DistributedVector &control, std::vector<double> &values) const override
  {
    space.get_point_values(control, values);
  }
  void set_values(const std::vector<double> &values, DistributedVector &control) const override
  {
    space.set_point_values(values, control);
  }

private:
  const Discretization &space;
  const internal::CapacityMass capacity;
};
} // namespace

std::unique_ptr<Actuator> distributed_actuator(const Discretization &space)
{
  return internal::make_shared_actuator<DistributedActuator>(space);
}
} // namespace pintoc
