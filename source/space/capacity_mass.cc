#include "space/capacity_mass.h"

#include <pintoc/internal/base/collective.h>
#include <pintoc/internal/base/vector_operations.h>

#include <cmath>

namespace pintoc::internal
{
CapacityMass::CapacityMass(const Discretization &space) : space(space)
{
  double least = HUGE_VAL, most = 0;
  for (const double capacity : space.point_capacities())
  {
    least = std::min(least, capacity);
    most = std::max(most, capacity);
  }
  least = -max_over(space.communicator().space(), -least);
  most = max_over(space.communicator().space(), most);
  if (most == 0)
    return;
  constexpr double rounding = 1e-13;
  is_uniform = most - least <= rounding * most;
  if (!is_uniform || std::abs(most - 1) > rounding)
    typical = std::sqrt(least) * std::sqrt(most);
}

CapacityMass::InPlace CapacityMass::inverse() const
{
  if (!is_uniform)
    return space.hierarchy().equations.back().varying_mass.invert_constant;
  return [&space = space, factor = 1 / typical](DistributedVector &vector)
  {
    space.invert_mass(vector);
    vector *= factor;
  };
}

CapacityMass::InPlace CapacityMass::ratio() const
{
  if (is_uniform)
    return nullptr;
  const Equation<DistributedVector> equation = space.hierarchy().equations.back();
  return [&space = space, factor = 1 / typical, apply_mass = equation.apply_mass,
          free = make_vector(equation.reinit_vector),
          dual = make_vector(equation.reinit_vector)](DistributedVector &function) mutable
  {
    // Values at Dirichlet points have no effect on the state, and stay as they are.
    space.clear_dirichlet_entries(free = function);
    apply_mass(free, dual);
    space.invert_mass(dual);
    function.add(factor, dual, -1, free);
  };
}
} // namespace pintoc::internal
