#pragma once

#include <pintoc/space/component.h>

#include "spectral/grid.h"

namespace pintoc::internal
{
/// The equation on one grid. It is collective in space.
Equation<DistributedVector> spectral_equation(const std::shared_ptr<SpectralGrid> &grid,
                                              const std::vector<Component> &components,
                                              const Reaction &reaction);

/// The capacity for each of this rank's values, or nothing if it is 1 in all components.
std::vector<double> grid_capacities(const SpectralGrid &grid,
                                    const std::vector<Component> &components);
} // namespace pintoc::internal
