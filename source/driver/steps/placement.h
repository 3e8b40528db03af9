#pragma once

#include <pintoc/base/time_grid.h>

namespace pintoc::internal
{
/// The breakpoints after halving each step so many times. Few sizes then share the factorizations.
std::vector<double> halved_steps(const TimeGrid &grid, const std::vector<unsigned int> &halvings);

/**
 * How often to halve each step next, on the way to a grid whose @p errors are about equal and have
 * this @p share of their present sum. They are taken to fall with that @p order.
 */
std::vector<unsigned int> choose_halvings(const std::vector<double> &errors, double share,
                                          unsigned int order);
} // namespace pintoc::internal
