#pragma once

#include <pintoc/base/time_grid.h>

#include <string>

namespace pintoc::internal
{
/// The breakpoints after halving each step so many times. Few sizes then share the factorizations.
std::vector<double> halved_steps(const TimeGrid &grid, const std::vector<unsigned int> &halvings);

/// The same, once for each step.
inline std::vector<double> halved_steps(const TimeGrid &grid)
{
  return halved_steps(grid, std::vector<unsigned int>(grid.n_steps(), 1));
}

/// Why a run that began with @p first_count steps cannot go on with these. Empty if it can.
std::string obstacle_to_steps(const std::vector<double> &breakpoints, unsigned int first_count);

/**
 * How often to halve each step next, on the way to a grid whose @p errors are about equal and have
 * this @p share of their present sum. They are taken to fall with that @p order.
 */
std::vector<unsigned int> choose_halvings(const std::vector<double> &errors, double share,
                                          unsigned int order);
} // namespace pintoc::internal
