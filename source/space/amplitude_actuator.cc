#include "space/shape_actuator.h"
#include "space/shared_actuator.h"

namespace pintoc
{
namespace
{
class AmplitudeActuator : public internal::ShapeActuator
{
public:
  AmplitudeActuator(const Discretization &space, const std::vector<ScalarField> &fields)
    : ShapeActuator(space, fields), loads(shapes)
  {
    for (std::size_t k = 0; k < fields.size(); ++k)
    {
      require_effect(k, fields[k], "point of the finest level");
      space.integrate(fields[k], 0, loads.vectors[k]);
    }
  }

  ControlSpace<DistributedVector> control_space() const override
  {
    ControlSpace<DistributedVector> result = amplitude_space();
    result.action = [this](const TimePoint &, const DistributedVector &u, DistributedVector &dual)
    { loads.apply(u, dual); };
    result.adjoint_action = [this](const TimePoint &, const DistributedVector &p,
                                   DistributedVector &u) { loads.apply_transposed(p, u); };
    return result;
  }

private:
  internal::AmplitudeMap loads;
};
} // namespace

std::unique_ptr<Actuator> amplitude_actuator(const Discretization &space,
                                             const std::vector<ScalarField> &shapes)
{
  return internal::make_shared_actuator<AmplitudeActuator>(space, shapes);
}
} // namespace pintoc
