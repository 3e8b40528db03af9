#pragma once

#include "fem/operators.h"

namespace pintoc::internal
{
/**
 * A warning about the first point at which two parts of the boundary ask for different Dirichlet
 * values at one of the times; empty if there is none. Collective.
 */
std::string dirichlet_conflict(const Operators &operators, const std::vector<double> &times,
                               MPI_Comm communicator);
} // namespace pintoc::internal
