#pragma once

#include <pintoc/internal/inverse/field_sweeps.h>

namespace pintoc
{
template <typename VectorType>
FieldFunctional<VectorType>::FieldFunctional(const TimeGrid &grid,
                                             const Unknown<VectorType> &unknown,
                                             const Objective<VectorType> &objective,
                                             const AdditionalData &data)
  : SolvedModel<VectorType>(grid, objective, data), unknown(unknown),
    point(internal::make_vector(unknown.reinit_vector))
{
  AssertThrow(unknown.inner_product, ExcMissingFunction("unknown.inner_product"));
  AssertThrow(unknown.model, ExcMissingFunction("unknown.model"));
  AssertThrow(!unknown.initial_change == !unknown.add_initial_derivative,
              ExcMissingFunction(unknown.initial_change ? "unknown.add_initial_derivative"
                                                        : "unknown.initial_change"));
  AssertThrow(!unknown.force_change == !unknown.add_force_derivative &&
                (unknown.force_change || unknown.initial_change),
              ExcMissingFunction(unknown.force_change ? "unknown.add_force_derivative"
                                                      : "unknown.force_change"));
}

template <typename VectorType>
VectorType FieldFunctional<VectorType>::zero() const
{
  return internal::make_vector(unknown.reinit_vector);
}

template <typename VectorType>
double FieldFunctional<VectorType>::value(const VectorType &u)
{
  internal::SegmentedState<VectorType> &solved = *this->state;
  return solved.grid.communicator().guarded(
    [&]
    {
      internal::assign(point, u);
      const double cost = solved.solve([&] { return unknown.model(u); }, unknown.reinit_vector);
      const ControlTerm<VectorType> &term = solved.objective->control;
      return cost + solved.objective->control_cost * inner_product(u, u) / 2 +
             (term.value ? solved.agreed(term.value({}, u)) : 0);
    });
}

template <typename VectorType>
void FieldFunctional<VectorType>::gradient(const VectorType & /*u*/, VectorType &result)
{
  const auto solve = [&]
  {
    const internal::SummedObjective<VectorType> &objective = *this->state->objective;
    VectorType of_misfit = zero(), of_cost = of_misfit;
    Sweeps(*this).gradient(of_misfit);
    if (objective.control.value)
      objective.control.gradient({}, point, of_cost);
    internal::assign(of_cost, 1, of_cost, objective.control_cost, point);
    regularization_gradient_norm = std::sqrt(inner_product(of_cost, of_cost));
    internal::assign(of_misfit, 1, of_misfit, 1, of_cost);
    result = of_misfit;
  };
  this->state->after_value("gradient()", solve);
}

template <typename VectorType>
void FieldFunctional<VectorType>::hessian_product(const VectorType &direction, VectorType &result,
                                                  const Hessian kind)
{
  const auto solve = [&]
  {
    AssertThrow(kind == Hessian::gauss_newton ||
                  !(this->state->equation().linearization.depends_on_state ||
                    (unknown.force_change && unknown.force_reads_state)),
                ExcInput("OptimizerSettings::hessian: where the state is not linear in the "
                         "unknown, there is only that of Gauss and Newton."));
    const internal::SummedObjective<VectorType> &objective = *this->state->objective;
    VectorType of_misfit = zero(), of_cost = of_misfit;
    Sweeps(*this).hessian_product(direction, of_misfit);
    if (objective.control.value)
      objective.control.hessian({}, point, direction, of_cost);
    internal::assign(of_cost, 1, of_cost, objective.control_cost, direction);
    internal::assign(of_misfit, 1, of_misfit, 1, of_cost);
    result = of_misfit;
  };
  this->state->after_value("hessian_product()", solve);
}

template <typename VectorType>
void FieldFunctional<VectorType>::visit_adjoints(
  const std::function<void(const TimePoint &, const VectorType &y, const VectorType &p)> &visit)
{
  const auto solve = [&]
  {
    Sweeps sweeps(*this);
    VectorType p = this->state->vector(), unused = zero();
    sweeps.needs_states = true;
    sweeps.watch = [&](const TimePoint &at, const VectorType &y, const VectorType &negative)
    {
      internal::assign(p, -1, negative, 0, negative);
      visit(at, y, p);
    };
    sweeps.gradient(unused);
  };
  this->state->after_value("visit_adjoints()", solve);
}

template <typename VectorType>
bool FieldFunctional<VectorType>::has_preconditioner() const
{
  const auto &terms = this->state->terms.control_terms;
  return std::any_of(terms.begin(), terms.end(),
                     [](const ControlTerm<VectorType> &term) { return !!term.solve; });
}

template <typename VectorType>
void FieldFunctional<VectorType>::precondition(VectorType &vector)
{
  const auto &objective = this->state->objective;
  AssertThrow(objective, ExcInput("precondition() needs value() first."));
  if (objective->control.solve)
    regularization()->solve(0, vector);
}

template <typename VectorType>
std::optional<Regularization<VectorType>> FieldFunctional<VectorType>::regularization()
{
  const Objective<VectorType> &terms = this->state->terms;
  if (!(terms.control_cost > 0) && terms.control_terms.empty())
    return std::nullopt;
  return Regularization<VectorType>{
    [this](const VectorType &vector, VectorType &result)
    { guarded([&] { this->state->objective->regularize({}, point, vector, result); }); },
    [this](const double shift, VectorType &vector)
    { guarded([&] { this->state->objective->solve_regularized(shift, vector); }); }};
}

template <typename VectorType>
double FieldFunctional<VectorType>::inner_product(const VectorType &a, const VectorType &b) const
{
  return this->state->agreed(unknown.inner_product(a, b));
}

template <typename VectorType>
double FieldFunctional<VectorType>::value_uncertainty() const
{
  return this->state->value_uncertainty();
}

template <typename VectorType>
void FieldFunctional<VectorType>::guarded(const std::function<void()> &work) const
{
  this->state->grid.communicator().guarded(work);
}

template <typename VectorType>
std::optional<ErrorBounds> FieldFunctional<VectorType>::error_bounds() const
{
  return this->state->error_bounds();
}

template <typename VectorType>
bool FieldFunctional<VectorType>::scale_tolerances(const double factor)
{
  return this->state->scale_tolerances(factor);
}
} // namespace pintoc
