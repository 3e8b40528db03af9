#pragma once

#include "fem/operators.h"
#include "sparse/substructures.h"

namespace pintoc::internal
{
/// Collective in space: this rank's part of both matrices, without the fixed rows and columns.
sparse::Subdomain make_subdomain(const Operators &operators);
} // namespace pintoc::internal
