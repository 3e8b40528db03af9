#pragma once

#include <pintoc/space/actuator.h>

namespace pintoc::internal
{
/// Shares another actuator with each of its control spaces, so that those may outlive this object.
class SharedActuator : public Actuator
{
public:
  explicit SharedActuator(std::shared_ptr<const Actuator> actuator) : actuator(std::move(actuator))
  {
  }

  ControlSpace<DistributedVector> control_space() const override
  {
    ControlSpace<DistributedVector> result = actuator->control_space();
    share(result.reinit_vector);
    share(result.action);
    share(result.adjoint_action);
    share(result.inner_product);
    share(result.mass_action);
    share(result.mass_correction);
    share(result.inverse_action);
    return result;
  }

  void interpolate(const std::vector<ScalarField> &fields, const double time,
                   DistributedVector &control) const override
  {
    actuator->interpolate(fields, time, control);
  }

  void as_field(const DistributedVector &control, DistributedVector &field) const override
  {
    actuator->as_field(control, field);
  }

  void from_field(const DistributedVector &field, DistributedVector &control) const override
  {
    actuator->from_field(field, control);
  }

  std::vector<std::uint64_t> keys() const override { return actuator->keys(); }

  void get_values(const DistributedVector &control, std::vector<double> &values) const override
  {
    actuator->get_values(control, values);
  }

  void set_values(const std::vector<double> &values, DistributedVector &control) const override
  {
    actuator->set_values(values, control);
  }

private:
  template <typename Result, typename... Arguments>
  void share(std::function<Result(Arguments...)> &function) const
  {
    if (function)
      function = [owner = actuator, function](Arguments... arguments)
      { return function(arguments...); };
  }

  std::shared_ptr<const Actuator> actuator;
};

template <typename Kind, typename... Arguments>
std::unique_ptr<Actuator> make_shared_actuator(Arguments &&...arguments)
{
  return std::make_unique<SharedActuator>(
    std::make_shared<Kind>(std::forward<Arguments>(arguments)...));
}

/// For a control that is one function. Throws ExcInput if there are more or none.
inline const ScalarField &only_field(const std::vector<ScalarField> &fields)
{
  AssertThrow(fields.size() == 1,
              ExcInput((fields.empty() ? "A control" : fields[0].name) +
                       ": it takes one expression. A list is for an amplitude_actuator()."));
  return fields[0];
}
} // namespace pintoc::internal
