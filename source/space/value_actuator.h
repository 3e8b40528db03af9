#pragma once

#include <pintoc/internal/base/vector_operations.h>
#include <pintoc/space/actuator.h>

namespace pintoc::internal
{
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

  void get_values(const DistributedVector &control, std::vector<double> &values) const override
  {
    pack(control, values);
  }
  void set_values(const std::vector<double> &values, DistributedVector &control) const override
  {
    unpack(values, control);
  }

protected:
  ControlSpace<DistributedVector> pointwise_space() const
  {
    ControlSpace<DistributedVector> result;
    result.reinit_vector = [this](DistributedVector &control) { control.reinit(partitioner); };
    result.pointwise = true;
    return result;
  }

  const Discretization &space;
  Equation<DistributedVector> equation;
  std::shared_ptr<const dealii::Utilities::MPI::Partitioner> partitioner;
};
} // namespace pintoc::internal
