#include "fem/boundary_conditions.h"

#include <pintoc/base/exceptions.h>
#include <pintoc/internal/base/text.h>

namespace pintoc::internal
{
BoundaryConditions completed(BoundaryConditions conditions,
                             const std::set<BoundaryConditions::Id> &ids)
{
  using Id = BoundaryConditions::Id;
  std::vector<std::string> id_names;
  id_names.reserve(ids.size());
  for (const Id id : ids)
    id_names.push_back(std::to_string(id));

  std::map<Id, std::string> claims;
  const auto claim = [&](const Id id, const std::string &name)
  {
    AssertThrow(ids.count(id) > 0, ExcInput(text(name, ": the mesh has no boundary id ", id,
                                                 ", only ", joined(id_names, ", "), ".")));
    AssertThrow(claims.emplace(id, name).second,
                ExcInput(text(name, ": boundary id ", id, " already has a condition, from ",
                              claims[id], ".")));
  };
  for (const auto &entry : conditions.dirichlet)
    claim(entry.first, "BoundaryConditions::dirichlet");
  for (const auto &entry : conditions.neumann)
    claim(entry.first, "BoundaryConditions::neumann");
  for (const auto &[id, robin] : conditions.robin)
  {
    claim(id, "BoundaryConditions::robin");
    AssertThrow(robin.coefficient.is_zero() || !robin.coefficient.depends_on_time,
                ExcInput(robin.coefficient.name + ": it must not depend on time."));
  }
  for (const auto &entry : conditions.fluxes)
    if (conditions.neumann.count(entry.first) + conditions.robin.count(entry.first) == 0)
      claim(entry.first, "BoundaryConditions::fluxes");
  for (const auto &[first, second] : conditions.periodic)
    for (const Id id : {first, second})
      claim(id, "BoundaryConditions::periodic");

  for (const Id id : ids)
  {
    if (claims.count(id) > 0)
      continue;
    AssertThrow(conditions.elsewhere,
                ExcInput(text("BoundaryConditions::elsewhere: it must be set, since boundary id ",
                              id, " has no condition of its own.")));
    if (conditions.elsewhere == BoundaryType::dirichlet)
      conditions.dirichlet[id] = {};
    else if (conditions.elsewhere == BoundaryType::periodic)
    {
      claim(id ^ 1U, "BoundaryConditions::elsewhere");
      conditions.periodic.emplace_back(id, id ^ 1U);
    }
  }
  return conditions;
}
} // namespace pintoc::internal
