#pragma once

#include <pintoc/space/discretization.h>

#include <map>
#include <optional>
#include <utility>
#include <vector>

namespace pintoc
{
/// The conditions on the parts of the boundary, by boundary id. Each id has at most one.
struct BoundaryConditions
{
  using Id = unsigned int;

  /// kappa dy/dn + coefficient y = value. The coefficient does not depend on time.
  struct Robin
  {
    ScalarField coefficient, value;
  };

  /// y = value.
  std::map<Id, ScalarField> dirichlet;
  /// kappa dy/dn = value, with the outward normal.
  std::map<Id, ScalarField> neumann;
  std::map<Id, Robin> robin;
  /// The second part of each pair is a translated copy of the first.
  std::vector<std::pair<Id, Id>> periodic;

  /// The homogeneous condition on all other ids. If periodic, it pairs 0 with 1, 2 with 3, and so
  /// on.
  std::optional<BoundaryType> elsewhere;
};
} // namespace pintoc
