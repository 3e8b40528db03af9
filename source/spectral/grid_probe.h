#pragma once

#include "spectral/grid.h"

namespace pintoc::internal
{
/// Evaluates the trigonometric interpolant of a grid's values. Throws ExcInput.
Discretization::Probe grid_probe(const std::shared_ptr<SpectralGrid> &grid,
                                 const std::vector<Position> &positions);
} // namespace pintoc::internal
