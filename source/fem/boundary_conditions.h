#pragma once

#include <pintoc/fem/boundary_conditions.h>

#include <set>

namespace pintoc::internal
{
/// The conditions with `elsewhere` spelt out. Throws ExcInput unless each of @p ids has just one.
BoundaryConditions completed(BoundaryConditions conditions,
                             const std::set<BoundaryConditions::Id> &ids);
} // namespace pintoc::internal
