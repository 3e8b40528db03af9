#pragma once

#include <pintoc/base/coefficient.h>
#include <pintoc/space/discretization.h>

#include <map>
#include <optional>
#include <utility>
#include <vector>

namespace pintoc
{
/**
 * The conditions on the parts of the boundary, by deal.II's boundary ids. Each id has at most one.
 * Here one side is held at 100, another loses heat to air at 20, and the rest is insulated:
 *
 * @code
 * BoundaryConditions walls;
 * walls.dirichlet[0] = ScalarField::constant(100);
 * walls.robin[1] = {ScalarField::constant(5), ScalarField::constant(5 * 20)};
 * walls.elsewhere = BoundaryType::neumann;
 * @endcode
 */
struct BoundaryConditions
{
  /// A boundary id of the coarse mesh.
  using Id = unsigned int;

  /// kappa dy/dn + coefficient y = value.
  struct Robin
  {
    /// The coefficient of heat transfer. Its `depends_on_time` must be set to false.
    ScalarField coefficient;
    /// That coefficient times the value outside, plus any flux into the domain.
    ScalarField value;
  };

  /// y = value.
  std::map<Id, ScalarField> dirichlet;
  /// kappa dy/dn = value, with the outward normal.
  std::map<Id, ScalarField> neumann;
  /// A flux that is linear in the state.
  std::map<Id, Robin> robin;
  /// The second part of each pair is a translated copy of the first.
  std::vector<std::pair<Id, Id>> periodic;

  /// The homogeneous condition on all other ids. `periodic` pairs each even id with the next.
  std::optional<BoundaryType> elsewhere;

  /// A further part of kappa dy/dn, such as radiation. An id may also be in `neumann` or `robin`.
  std::map<Id, Coefficient> fluxes = {};
};
} // namespace pintoc
