#pragma once

#include <pintoc/internal/base/collective.h>
#include <pintoc/internal/base/text.h>

#include "space/amplitude_map.h"
#include "space/value_actuator.h"

#include <numeric>

namespace pintoc::internal
{
/// A control that consists of the amplitudes of fixed shapes. The first space rank holds them.
class ShapeActuator : public ValueActuator
{
public:
  ShapeActuator(const Discretization &space, const std::vector<ScalarField> &fields)
    : ValueActuator(space, space.communicator().space_rank() == 0 ? fields.size() : 0),
      shapes(make_vectors(fields.size(), equation.reinit_vector), space.communicator().space())
  {
    AssertThrow(!fields.empty(), ExcInput("amplitude_actuator(shapes): it must be set."));
    for (std::size_t k = 0; k < fields.size(); ++k)
    {
      AssertThrow(fields[k].is_zero() || !fields[k].depends_on_time,
                  ExcInput(fields[k].name + ": it must not depend on time."));
      space.interpolate(fields[k], 0, shapes.vectors[k]);
    }
  }

  void interpolate(const std::vector<ScalarField> &fields, const double time,
                   DistributedVector &control) const override
  {
    std::vector<double> amplitudes(shapes.vectors.size());
    AssertThrow(
      fields.size() == 1 || fields.size() == amplitudes.size(),
      ExcInput(text(fields.empty() ? "A control" : fields[0].name, ": it has ", fields.size(),
                    " entries, but amplitude_actuator(shapes) has ", amplitudes.size(), ".")));
    for (std::size_t k = 0; k < amplitudes.size(); ++k)
    {
      const ScalarField &field = fields[k % fields.size()];
      AssertThrow(field.is_zero() || !field.depends_on_position,
                  ExcInput(field.name + ": an amplitude may depend on t only."));
      amplitudes[k] = field({}, time);
    }
    unpack(amplitudes, control);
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

protected:
  /// It lacks the action and its adjoint.
  ControlSpace<DistributedVector> amplitude_space() const
  {
    ControlSpace<DistributedVector> result = pointwise_space();
    result.inner_product = [this](const DistributedVector &a, const DistributedVector &b)
    { return sum_over(space.communicator().space(), local_dot(a, b)); };
    return result;
  }

  /// Throws ExcInput if shape @p k is 0 at every one of the @p places.
  void require_effect(const std::size_t k, const ScalarField &field, const char *places) const
  {
    AssertThrow(shapes.vectors[k].linfty_norm() > 0,
                ExcInput(text(field.name, ": shape ", k + 1, " is 0 at every ", places, ".")));
  }

  AmplitudeMap shapes;
};
} // namespace pintoc::internal
