#include "driver/settings/equation_traits.h"

namespace pintoc::internal
{
EquationTraits::EquationTraits(const ProblemSettings &problem, const DomainSettings &domain,
                               const bool is_spectral)
{
  const auto note = [this](const Coefficient &coefficient)
  {
    is_linear = is_linear && !coefficient.depends_on_state();
    solves_approximate = solves_approximate || coefficient.changes();
  };
  const ProblemSettings::Equations equations = problem.equations();
  has_reaction = static_cast<bool>(equations.reaction.value);
  for (const Component &component : equations.components)
  {
    has_reaction = has_reaction || !component.reaction.is_zero();
    capacity_changes = capacity_changes || component.capacity.changes();
    capacity_is_constant = capacity_is_constant && component.capacity.is_constant();
    note(component.capacity);
    note(component.diffusivity);
    if (component.reaction.depends_on_material)
      note(component.reaction);
    for (const Coefficient &velocity : component.velocity)
    {
      note(velocity);
      flows = true;
      solves_approximate =
        solves_approximate ||
        (is_spectral && (!velocity.is_constant() || domain.boundary != BoundaryType::periodic));
    }
  }
  for (const BoundaryConditions &conditions :
       domain.conditions(problem.vocabulary(), equations.components))
  {
    for (const auto &flux : conditions.fluxes)
      note(flux.second);
    for (const auto &part : conditions.dirichlet)
      dirichlet_values_change = dirichlet_values_change || part.second.depends_on_time;
  }
  is_linear = is_linear && !has_reaction;
}
} // namespace pintoc::internal
