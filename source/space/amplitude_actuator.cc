#include <pintoc/internal/base/collective.h>
#include <pintoc/internal/base/text.h>

#include "space/amplitude_map.h"
#include "space/shared_actuator.h"
#include "space/value_actuator.h"

#include <numeric>

namespace pintoc
{
namespace
{
class AmplitudeActuator : public internal::ValueActuator
{
public:
  AmplitudeActuator(const Discretization &space, const std::vector<ScalarField> &fields)
    : ValueActuator(space, space.communicator().space_rank() == 0 ? fields.size() : 0),
      shapes(internal::make_vectors(fields.size(), equation.reinit_vector),
             space.communicator().space()),
      loads(shapes)
  {
    AssertThrow(!fields.empty(), ExcInput("amplitude_actuator(shapes): it must be set."));
    for (std::size_t k = 0; k < fields.size(); ++k)
    {
      AssertThrow(fields[k].is_zero() || !fields[k].depends_on_time,
                  ExcInput(fields[k].name + ": it must not depend on time."));
      space.interpolate(fields[k], 0, shapes.vectors[k]);
      AssertThrow(shapes.vectors[k].linfty_norm() > 0,
                  ExcInput(internal::text(fields[k].name, ": shape ", k + 1,
                                          " is 0 at every point of the finest level.")));
      space.integrate(fields[k], 0, loads.vectors[k]);
    }
  }

  ControlSpace<DistributedVector> control_space() const override
  {
    ControlSpace<DistributedVector> result = pointwise_space();
    result.inner_product = [this](const DistributedVector &a, const DistributedVector &b)
    { return internal::sum_over(space.communicator().space(), internal::local_dot(a, b)); };
    result.action = [this](const TimePoint &, const DistributedVector &u, DistributedVector &dual)
    { loads.apply(u, dual); };
    result.adjoint_action = [this](const TimePoint &, const DistributedVector &p,
                                   DistributedVector &u) { loads.apply_transposed(p, u); };
    return result;
  }

  void interpolate(const std::vector<ScalarField> &fields, const double time,
                   DistributedVector &control) const override
  {
    std::vector<double> amplitudes(shapes.vectors.size());
    AssertThrow(fields.size() == 1 || fields.size() == amplitudes.size(),
                ExcInput(internal::text(
                  fields.empty() ? "A control" : fields[0].name, ": it has ", fields.size(),
                  " entries, but amplitude_actuator(shapes) has ", amplitudes.size(), ".")));
    for (std::size_t k = 0; k < amplitudes.size(); ++k)
    {
      const ScalarField &field = fields[k % fields.size()];
      AssertThrow(field.is_zero() || !field.depends_on_position,
                  ExcInput(field.name + ": an amplitude may depend on t only."));
      amplitudes[k] = field({}, time);
    }
    internal::unpack(amplitudes, control);
  }

  void as_field(const DistributedVector &control, DistributedVector &field) const override
  {
    shapes.apply(control, field);
  }

  void from_field(const DistributedVector &, DistributedVector &) const override
  {
    throw ExcInput("A function on the domain does not determine amplitudes.");
  }

  std::vector<std::uint64_t> keys() const override
  {
    std::vector<std::uint64_t> result(partitioner->locally_owned_size());
    std::iota(result.begin(), result.end(), 0);
    return result;
  }

private:
  internal::AmplitudeMap shapes, loads;
};
} // namespace

std::unique_ptr<Actuator> amplitude_actuator(const Discretization &space,
                                             const std::vector<ScalarField> &shapes)
{
  return internal::make_shared_actuator<AmplitudeActuator>(space, shapes);
}
} // namespace pintoc
