#include "fem/term.h"

#include <algorithm>

namespace pintoc::internal
{
namespace
{
/// Without derivatives.
template <typename Operation>
Coefficient joined_by(const Coefficient &a, const Coefficient &b, const Operation operation)
{
  return {[first = a.value, second = b.value, operation,
           other = std::vector<double>()](const Coefficient::Points &points, double *result) mutable
          {
            other.resize(points.size);
            first(points, result);
            second(points, other.data());
            std::transform(result, result + points.size, other.begin(), result, operation);
          },
          {},
          a.depends_on_position || b.depends_on_position,
          a.depends_on_time || b.depends_on_time,
          a.depends_on_material || b.depends_on_material,
          b.name};
}

Coefficient coefficient_sum(const Coefficient &a, const Coefficient &b)
{
  if (a.is_zero() || b.is_zero())
    return a.is_zero() ? b : a;
  Coefficient sum = joined_by(a, b, std::plus<>());
  for (unsigned int k = 0; k < std::max(a.derivatives.size(), b.derivatives.size()); ++k)
    sum.derivatives.push_back(coefficient_sum(a.derivative(k), b.derivative(k)));
  return sum;
}

/// With its derivatives up to this @p order.
Coefficient coefficient_product(const Coefficient &a, const Coefficient &b,
                                const unsigned int order)
{
  if (a.is_zero() || b.is_zero())
    return Coefficient::constant(0);
  Coefficient product = joined_by(a, b, std::multiplies<>());
  for (unsigned int k = 0; order > 0 && k < std::max(a.derivatives.size(), b.derivatives.size());
       ++k)
    product.derivatives.push_back(
      coefficient_sum(coefficient_product(a.derivative(k), b, order - 1),
                      coefficient_product(a, b.derivative(k), order - 1)));
  return product;
}

/// Nodal values cannot jump between materials, so such data are integrated like a flux.
std::vector<std::pair<BoundaryConditions::Id, Coefficient>>
integrated_fluxes(const BoundaryConditions &conditions)
{
  std::vector<std::pair<BoundaryConditions::Id, Coefficient>> fluxes(conditions.fluxes.begin(),
                                                                     conditions.fluxes.end());
  for (const auto &[id, value] : conditions.neumann)
    if (value.depends_on_material)
      fluxes.emplace_back(id, Coefficient::of_field(value));
  for (const auto &[id, robin] : conditions.robin)
    if (robin.value.depends_on_material)
      fluxes.emplace_back(id, Coefficient::of_field(robin.value));
  return fluxes;
}
} // namespace

ModelTerms::ModelTerms(const std::vector<Component> &components,
                       const std::vector<BoundaryConditions> &boundaries)
{
  using Form = Term::Form;
  const auto add = [this](const Term &term)
  {
    if (term.coefficient.is_zero())
      return;
    if (term.form == Form::source)
      (term.coefficient.depends_on_state() ? varying : loads).push_back(term);
    else
      (term.coefficient.changes() ? varying : constant).push_back(term);
  };
  if (components[0].capacity.is_constant())
    uniform_capacity = components[0].capacity.at({}, 0);
  for (unsigned int k = 0; k < components.size(); ++k)
  {
    const Component &component = components[k];
    unit_mass.push_back({Form::mass, k, Coefficient::constant(1)});
    capacity.push_back({Form::mass, k, component.capacity, Term::Sign::positive});
    capacity_changes = capacity_changes || component.capacity.changes();
    if (!component.capacity.is_constant() || component.capacity.at({}, 0) != uniform_capacity)
      uniform_capacity.reset();

    add({Form::diffusion, k, component.diffusivity, Term::Sign::not_negative});
    for (unsigned int d = 0; d < component.velocity.size(); ++d)
      add({Form::advection, k, coefficient_product(component.capacity, component.velocity[d], 2),
           Term::Sign::any, std::nullopt, false, d});
    if (component.reaction.depends_on_material)
      add({Form::source, k, component.reaction});
    for (const auto &[id, robin] : boundaries[k].robin)
      add({Form::mass, k, Coefficient::of_field(robin.coefficient), Term::Sign::not_negative, id});
    for (const auto &[id, flux] : integrated_fluxes(boundaries[k]))
      add({Form::source, k, flux, Term::Sign::any, id, true});
  }
}

bool has_advection(const std::vector<Term> &terms)
{
  return std::any_of(terms.begin(), terms.end(),
                     [](const Term &term) { return term.form == Term::Form::advection; });
}
} // namespace pintoc::internal
