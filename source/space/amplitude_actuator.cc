#include <pintoc/internal/base/collective.h>
#include <pintoc/internal/base/text.h>
#include <pintoc/internal/equation/mass.h>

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
      shapes(fields.size()), loads(internal::make_vectors(fields.size(), equation.reinit_vector)),
      amplitudes(fields.size())
  {
    AssertThrow(!fields.empty(), ExcInput("amplitude_actuator(shapes): it must be set."));
    for (std::size_t k = 0; k < fields.size(); ++k)
    {
      AssertThrow(fields[k].is_zero() || !fields[k].depends_on_time,
                  ExcInput(fields[k].name + ": it must not depend on time."));
      space.interpolate(fields[k], 0, shapes[k]);
      AssertThrow(shapes[k].linfty_norm() > 0,
                  ExcInput(internal::text(fields[k].name, ": shape ", k + 1,
                                          " is 0 at every point of the finest level.")));
      internal::times_mass(equation.apply_mass, shapes[k], loads[k]);
    }
  }

  ControlSpace<DistributedVector> control_space() const override
  {
    ControlSpace<DistributedVector> result = pointwise_space();
    result.inner_product = [this](const DistributedVector &a, const DistributedVector &b)
    { return internal::sum_over(space.communicator().space(), internal::local_dot(a, b)); };
    result.action = [this](const TimePoint &, const DistributedVector &u, DistributedVector &dual)
    { combine(u, loads, dual); };
    result.adjoint_action =
      [this](const TimePoint &, const DistributedVector &p, DistributedVector &u)
    {
      for (std::size_t k = 0; k < loads.size(); ++k)
        amplitudes[k] = internal::local_dot(loads[k], p);
      MPI_Reduce(amplitudes.data(), u.begin(), static_cast<int>(amplitudes.size()), MPI_DOUBLE,
                 MPI_SUM, 0, space.communicator().space());
    };
    return result;
  }

  void interpolate(const std::vector<ScalarField> &fields, const double time,
                   DistributedVector &control) const override
  {
    AssertThrow(fields.size() == 1 || fields.size() == shapes.size(),
                ExcInput(internal::text(
                  fields.empty() ? "A control" : fields[0].name, ": it has ", fields.size(),
                  " entries, but amplitude_actuator(shapes) has ", shapes.size(), ".")));
    for (std::size_t k = 0; k < shapes.size(); ++k)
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
    combine(control, shapes, field);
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
  void combine(const DistributedVector &control, const std::vector<DistributedVector> &vectors,
               DistributedVector &result) const
  {
    std::copy(control.begin(), control.end(), amplitudes.begin());
    MPI_Bcast(amplitudes.data(), static_cast<int>(amplitudes.size()), MPI_DOUBLE, 0,
              space.communicator().space());
    for (std::size_t k = 0; k < vectors.size(); ++k)
      internal::assign(result, k == 0 ? 0 : 1, result, amplitudes[k], vectors[k]);
  }

  std::vector<DistributedVector> shapes, loads;
  mutable std::vector<double> amplitudes;
};
} // namespace

std::unique_ptr<Actuator> amplitude_actuator(const Discretization &space,
                                             const std::vector<ScalarField> &shapes)
{
  return internal::make_shared_actuator<AmplitudeActuator>(space, shapes);
}
} // namespace pintoc
