#pragma once

#include <pintoc/control/tracking.h>
#include <pintoc/internal/base/text.h>
#include <pintoc/internal/control/completed_space.h>

#include <memory>

namespace pintoc
{
namespace internal
{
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

  const VectorType &checked(const VectorType &given, const char *name) const
  {
    AssertThrow(
      entry_count(given) == entry_count(misfit),
      ExcInput(text("tracking.", name, " is not sized like the state: it has ", entry_count(given),
                    " local entries, and not ", entry_count(misfit), ".")));
    return given;
  }

  const VectorType &target_or(const TimePoint &point, const VectorType &unread) const
  {
    return this->target ? checked(this->target(point), "target") : unread;
  }

  void terminal_misfit(const VectorType &y, const double factor, VectorType &result) const
  {
    const bool given = this->terminal_target.size() > 0;
    assign(result, factor, y, given ? -factor : 0,
           given ? checked(this->terminal_target, "terminal_target") : y);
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
    objective.running_cost_variation =
      [terms](const TimePoint &point, const VectorType &y, const VectorType &z, const VectorType *w)
    {
      if (w == nullptr)
        internal::assign(terms->misfit, 1, y, terms->target ? -1 : 0, terms->target_or(point, y));
      return terms->weight * terms->inner_product(z, w == nullptr ? terms->misfit : *w);
    };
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
    objective.terminal_cost_variation =
      [terms](const VectorType &y, const VectorType &z, const VectorType *w)
    {
      terms->terminal_misfit(y, 1, terms->misfit);
      return terms->terminal_weight * terms->inner_product(z, w == nullptr ? terms->misfit : *w);
    };
  }
  return objective;
}
} // namespace pintoc
