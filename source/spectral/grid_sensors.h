#pragma once

#include "spectral/grid.h"

namespace pintoc::internal
{
/// Sensors for the trigonometric interpolant of a grid's values. Throws ExcOutsideDomain.
Sensors<DistributedVector> grid_sensors(const std::shared_ptr<SpectralGrid> &grid,
                                        const std::vector<Site> &sites);
} // namespace pintoc::internal
