#include <pintoc/space/actuator.h>

#include <pintoc/internal/base/text.h>
#include <pintoc/internal/equation/mass.h>

#include "space/point_quadrature.h"
#include "space/shared_actuator.h"

#include <numeric>

namespace pintoc
{
namespace
{
using Values = DistributedVector;

const ScalarField &only_field(const std::vector<ScalarField> &fields)
{
  AssertThrow(fields.size() == 1,
              ExcInput((fields.empty() ? "A control" : fields[0].name) +
                       ": it takes one expression. A list is for an amplitude_actuator()."));
  return fields[0];
}

class DistributedActuator : public Actuator
{
public:
  explicit DistributedActuator(const Discretization &space) : space(space) {}

  ControlSpace<Values> control_space() const override
  {
    ControlSpace<Values> result;
    result.inner_product = [this](const Values &a, const Values &b)
    { return space.inner_product(a, b); };
    result.inverse_action = [this](const Values &load, Values &u) { space.invert_mass(u = load); };
    return result;
  }

  void interpolate(const std::vector<ScalarField> &fields, const double time,
                   Values &control) const override
  {
    space.interpolate(only_field(fields), time, control);
  }

  void as_field(const Values &control, Values &field) const override { field = control; }
  void from_field(const Values &field, Values &control) const override { control = field; }
  std::vector<std::uint64_t> keys() const override { return space.point_keys(); }
  void get_values(const Values &control, std::vector<double> &values) const override
  {
    space.get_point_values(control, values);
  }
  void set_values(const std::vector<double> &values, Values &control) const override
  {
    space.set_point_values(values, control);
  }

private:
  const Discretization &space;
};

/// A control whose entries are its values.
class ValueActuator : public Actuator
{
public:
  ValueActuator(const Discretization &space, const std::size_t n_local)
    : space(space), equation(space.hierarchy().equations.back()),
      partitioner(std::make_shared<dealii::Utilities::MPI::Partitioner>(
        n_local, 0, space.communicator().space()))
  {
  }

  void get_values(const Values &control, std::vector<double> &values) const override
  {
    internal::pack(control, values);
  }
  void set_values(const std::vector<double> &values, Values &control) const override
  {
    internal::unpack(values, control);
  }

protected:
  ControlSpace<Values> pointwise_space() const
  {
    ControlSpace<Values> result;
    result.reinit_vector = [this](Values &control) { control.reinit(partitioner); };
    result.pointwise = true;
    return result;
  }

  const Discretization &space;
  Equation<Values> equation;
  std::shared_ptr<const dealii::Utilities::MPI::Partitioner> partitioner;
};

class PointwiseActuator : public ValueActuator
{
public:
  PointwiseActuator(const Discretization &space, internal::PointQuadrature given,
                    const bool whole_domain)
    : ValueActuator(space, given.weights.size()), quadrature(std::move(given)),
      positions(quadrature.on_support(space.points())), whole_domain(whole_domain),
      function(internal::make_vector(equation.reinit_vector))
  {
  }

  ControlSpace<Values> control_space() const override
  {
    ControlSpace<Values> result = pointwise_space();
    result.inner_product = [this](const Values &a, const Values &b)
    { return quadrature.integrate_product(a.begin(), b.begin()); };
    result.action = [this](const TimePoint &, const Values &u, Values &dual)
    { quadrature.load(u.begin(), dual); };
    result.adjoint_action = [this](const TimePoint &, const Values &p, Values &u)
    { quadrature.sample(p, u.begin()); };
    if (!whole_domain)
      return result;

    result.mass_action = [this](const Values &u, Values &dual) { times_mass(u, dual); };
    if (equation.apply_mass)
      result.mass_correction = [this, dual = function, loads = quadrature.weights,
                                free_values = quadrature.weights](Values &u) mutable
      {
        times_mass(u, dual);
        // Values at Dirichlet nodes have no effect on the state, and stay as they are.
        quadrature.sample(function, free_values.data());
        quadrature.sample(dual, loads.data());
        for (std::size_t k = 0; k < loads.size(); ++k)
          u.local_element(k) +=
            loads[k] * space.point_volume() / quadrature.weights[k] - free_values[k];
      };
    return result;
  }

  void interpolate(const std::vector<ScalarField> &fields, const double time,
                   Values &control) const override
  {
    const ScalarField &field = only_field(fields);
    internal::fail_together<ExcInput>(
      space.communicator().space(),
      [&]
      {
        std::transform(positions.begin(), positions.end(), control.begin(),
                       [&](const Position &point) { return field(point, time); });
      });
  }

  void as_field(const Values &control, Values &field) const override
  {
    quadrature.extend(control.begin(), field);
  }

  void from_field(const Values &field, Values &control) const override
  {
    quadrature.sample(field, control.begin());
  }

  std::vector<std::uint64_t> keys() const override
  {
    return quadrature.on_support(space.point_keys());
  }

private:
  /// Leaves the control in `function`, with 0 at Dirichlet nodes.
  void times_mass(const Values &control, Values &dual) const
  {
    quadrature.extend(control.begin(), function);
    space.clear_dirichlet_entries(function);
    internal::times_mass(equation.apply_mass, function, dual);
  }

  internal::PointQuadrature quadrature;
  std::vector<Position> positions;
  bool whole_domain;
  mutable Values function;
};

class AmplitudeActuator : public ValueActuator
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

  ControlSpace<Values> control_space() const override
  {
    ControlSpace<Values> result = pointwise_space();
    result.inner_product = [this](const Values &a, const Values &b)
    { return internal::sum_over(space.communicator().space(), internal::local_dot(a, b)); };
    result.action = [this](const TimePoint &, const Values &u, Values &dual)
    { combine(u, loads, dual); };
    result.adjoint_action = [this](const TimePoint &, const Values &p, Values &u)
    {
      for (std::size_t k = 0; k < loads.size(); ++k)
        amplitudes[k] = internal::local_dot(loads[k], p);
      MPI_Reduce(amplitudes.data(), u.begin(), static_cast<int>(amplitudes.size()), MPI_DOUBLE,
                 MPI_SUM, 0, space.communicator().space());
    };
    return result;
  }

  void interpolate(const std::vector<ScalarField> &fields, const double time,
                   Values &control) const override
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

  void as_field(const Values &control, Values &field) const override
  {
    combine(control, shapes, field);
  }

  void from_field(const Values &, Values &) const override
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
  void combine(const Values &control, const std::vector<Values> &vectors, Values &result) const
  {
    std::copy(control.begin(), control.end(), amplitudes.begin());
    MPI_Bcast(amplitudes.data(), static_cast<int>(amplitudes.size()), MPI_DOUBLE, 0,
              space.communicator().space());
    for (std::size_t k = 0; k < vectors.size(); ++k)
      internal::assign(result, k == 0 ? 0 : 1, result, amplitudes[k], vectors[k]);
  }

  std::vector<Values> shapes, loads;
  mutable std::vector<double> amplitudes;
};

template <typename Kind, typename... Arguments>
std::unique_ptr<Actuator> shared(Arguments &&...arguments)
{
  return std::make_unique<internal::SharedActuator>(
    std::make_shared<Kind>(std::forward<Arguments>(arguments)...));
}
} // namespace

std::unique_ptr<Actuator> distributed_actuator(const Discretization &space)
{
  return shared<DistributedActuator>(space);
}

std::unique_ptr<Actuator> pointwise_actuator(const Discretization &space,
                                             const std::vector<double> &weights)
{
  const bool partial = weights != space.point_weights(ScalarField::constant(1));
  return shared<PointwiseActuator>(space, internal::PointQuadrature(space, weights),
                                   !internal::on_any_rank(space.communicator().space(), partial));
}

std::unique_ptr<Actuator> amplitude_actuator(const Discretization &space,
                                             const std::vector<ScalarField> &shapes)
{
  return shared<AmplitudeActuator>(space, shapes);
}
} // namespace pintoc
