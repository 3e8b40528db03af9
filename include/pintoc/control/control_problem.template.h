#pragma once

#include <pintoc/control/control_problem.h>
#include <pintoc/internal/equation/mass.h>

#include <memory>

namespace pintoc
{
namespace internal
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

/// The terms of a Tracking, with the scratch vector that they share.
template <typename VectorType>
struct TrackingTerms : Tracking<VectorType>
{
  TrackingTerms(const Equation<VectorType> &equation, const Tracking<VectorType> &tracking)
    : Tracking<VectorType>(tracking), apply_mass(equation.apply_mass),
      misfit(make_vector(equation.reinit_vector))
  {
    AssertThrow(!this->observation || this->inner_product,
                ExcMissingFunction("tracking.inner_product"));
    AssertThrow(!this->observation || !apply_mass || this->terminal_weight == 0 ||
                  this->invert_mass,
                ExcMissingFunction("tracking.invert_mass"));
    if (!this->inner_product)
      this->inner_product = mass_product(equation);
  }

  /// result = W (a x + b y)
  void weigh(const double a, const VectorType &x, const double b, const VectorType &y,
             VectorType &result)
  {
    const auto &weight_matrix = this->observation ? this->observation : apply_mass;
    assign(weight_matrix ? misfit : result, a, x, b, y);
    if (weight_matrix)
      weight_matrix(misfit, result);
  }

  /// vector = M^-1 W vector
  void observe_in_place(VectorType &vector)
  {
    if (!this->observation)
      return;
    weigh(1, vector, 0, vector, vector);
    if (apply_mass)
      this->invert_mass(vector);
  }

  const VectorType &target_or(const TimePoint &point, const VectorType &unread) const
  {
    return this->target ? this->target(point) : unread;
  }

  void terminal_misfit(const VectorType &y, const double factor, VectorType &result) const
  {
    const bool given = this->terminal_target.size() > 0;
    assign(result, factor, y, given ? -factor : 0, given ? this->terminal_target : y);
  }

  double half_square() const { return 0.5 * this->inner_product(misfit, misfit); }

  std::function<void(const VectorType &, VectorType &)> apply_mass;
  VectorType misfit;
};
} // namespace internal

template <typename VectorType>
Objective<VectorType> tracking_objective(const Equation<VectorType> &equation,
                                         const Tracking<VectorType> &tracking,
                                         const double control_cost)
{
  const auto terms = std::make_shared<internal::TrackingTerms<VectorType>>(equation, tracking);
  Objective<VectorType> objective;
  objective.control_cost = control_cost;
  if (tracking.weight != 0)
  {
    objective.running_cost = [terms](const TimePoint &point, const VectorType &y)
    {
      internal::assign(terms->misfit, 1, y, terms->target ? -1 : 0, terms->target_or(point, y));
      return terms->weight * terms->half_square();
    };
    objective.running_cost_derivative =
      [terms](const TimePoint &point, const VectorType &y, VectorType &result)
    {
      terms->weigh(terms->weight, y, terms->target ? -terms->weight : 0, terms->target_or(point, y),
                   result);
    };
    objective.running_cost_hessian =
      [terms](const TimePoint &, const VectorType &, const VectorType &z, VectorType &result)
    { terms->weigh(terms->weight, z, 0, z, result); };
    objective.tracking_weight = tracking.observation ? 0 : tracking.weight;
  }
  if (tracking.terminal_weight != 0)
  {
    objective.terminal_cost = [terms](const VectorType &y)
    {
      terms->terminal_misfit(y, 1, terms->misfit);
      return terms->terminal_weight * terms->half_square();
    };
    objective.terminal_cost_gradient = [terms](const VectorType &y, VectorType &result)
    {
      terms->terminal_misfit(y, terms->terminal_weight, result);
      terms->observe_in_place(result);
    };
    objective.terminal_cost_hessian =
      [terms](const VectorType &, const VectorType &z, VectorType &result)
    {
      internal::assign(result, terms->terminal_weight, z, 0, z);
      terms->observe_in_place(result);
    };
  }
  return objective;
}
} // namespace pintoc
