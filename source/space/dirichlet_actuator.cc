#include "space/shape_actuator.h"
#include "space/shared_actuator.h"

namespace pintoc
{
namespace
{
class DirichletActuator : public internal::ShapeActuator
{
public:
  DirichletActuator(const Discretization &space, const std::vector<ScalarField> &fields,
                    const std::vector<unsigned int> &ids)
    : ShapeActuator(space, fields)
  {
    for (std::size_t k = 0; k < fields.size(); ++k)
    {
      space.keep_dirichlet_entries(ids, shapes.vectors[k]);
      require_effect(k, fields[k], "Dirichlet point on which the control acts");
    }
  }

  ControlSpace<DistributedVector> control_space() const override
  {
    ControlSpace<DistributedVector> result = amplitude_space();
    result.action = result.adjoint_action =
      [](const TimePoint &, const DistributedVector &, DistributedVector &nothing)
    { internal::fill(nothing, 0); };
    result.dirichlet_shapes = std::make_shared<std::vector<DistributedVector>>(shapes.vectors);
    return result;
  }
};
} // namespace

std::unique_ptr<Actuator> dirichlet_actuator(const Discretization &space,
                                             const std::vector<ScalarField> &shapes,
                                             const std::vector<unsigned int> &ids)
{
  return internal::make_shared_actuator<DirichletActuator>(space, shapes, ids);
}
} // namespace pintoc
