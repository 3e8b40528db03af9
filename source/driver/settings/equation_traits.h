#pragma once

#include "driver/settings/domain_settings.h"
#include "driver/settings/problem_settings.h"

namespace pintoc::internal
{
/// What the choice of a method and the estimate of memory need to know of the equation.
struct EquationTraits
{
  EquationTraits() = default;

  /// Throws ExcInput.
  EquationTraits(const ProblemSettings &problem, const DomainSettings &domain, bool is_spectral);

  bool has_reaction = false, is_linear = true, flows = false, dirichlet_values_change = false;

  /// Whether steps take a Newton iteration, since the solves have other coefficients than the
  /// equation.
  bool solves_approximate = false;
  bool capacity_changes = false, capacity_is_constant = true;
};
} // namespace pintoc::internal
