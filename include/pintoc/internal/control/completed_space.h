#pragma once

#include <pintoc/control/control_space.h>
#include <pintoc/equation/equation.h>
#include <pintoc/internal/equation/mass.h>

#include <memory>

namespace pintoc::internal
{
/// a . M b
template <typename VectorType>
InnerProduct<VectorType> mass_product(const Equation<VectorType> &equation)
{
  if (!equation.apply_mass)
    return [](const VectorType &a, const VectorType &b) { return a * b; };
  const auto scratch = std::make_shared<VectorType>(make_vector(equation.reinit_vector));
  return [scratch, apply_mass = equation.apply_mass](const VectorType &a, const VectorType &b)
  {
    apply_mass(b, *scratch);
    return a * *scratch;
  };
}

/// The space with all its functions: those given, or those of a distributed control.
template <typename VectorType>
ControlSpace<VectorType> completed(ControlSpace<VectorType> space,
                                   const Equation<VectorType> &equation)
{
  if (!space.reinit_vector && !space.action && !space.adjoint_action)
  {
    space.reinit_vector = equation.reinit_vector;
    space.action =
      [apply_mass = equation.apply_mass](const TimePoint &, const VectorType &u, VectorType &result)
    { times_mass(apply_mass, u, result); };
    space.adjoint_action = [](const TimePoint &, const VectorType &p, VectorType &result)
    { assign(result, p); };
    space.mass_action = [action = space.action](const VectorType &u, VectorType &result)
    { action({}, u, result); };
    if (!space.inverse_action && !equation.apply_mass)
      space.inverse_action = [](const VectorType &load, VectorType &result)
      { assign(result, load); };
    if (!space.inner_product)
      space.inner_product = mass_product(equation);
  }
  AssertThrow(space.reinit_vector, ExcMissingFunction("control.reinit_vector"));
  AssertThrow(space.action, ExcMissingFunction("control.action"));
  AssertThrow(space.adjoint_action, ExcMissingFunction("control.adjoint_action"));
  AssertThrow(space.inner_product, ExcMissingFunction("control.inner_product"));
  return space;
}
} // namespace pintoc::internal
