#pragma once

#include "matrices/row_matrix.h"

#include <optional>

namespace pintoc::internal
{
/**
 * Collective: a prolongation by smoothed aggregation (Vaněk, Mandel and Brezina, 1996), in one step
 * to at most 1 / @p factor of the unknowns. Empty rows get no coarse function. It is empty if the
 * matrices couple too few unknowns for that.
 */
std::optional<RowMatrix> smoothed_aggregation(const RowMatrix &mass, const RowMatrix &stiffness,
                                              double factor);
} // namespace pintoc::internal
