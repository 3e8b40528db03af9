#pragma once

#include "spectral/grid.h"

namespace pintoc::internal
{
/// y' = kappa Laplace y - f(y) for the coefficients on one grid, with the reaction as explicit
/// part.
Equation<DistributedVector> spectral_equation(const std::shared_ptr<SpectralGrid> &grid,
                                              double diffusivity, const Reaction &reaction);
} // namespace pintoc::internal
