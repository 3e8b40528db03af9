#pragma once

#include "io/sample_use.h"
#include "io/samples.h"

#include <memory>

namespace pintoc::internal
{
/**
 * Interpolates linearly: along each axis of a grid, and between scattered points by a weighted fit
 * to the nearest ones. In space it reaches one spacing beyond the samples, as cell centres and
 * periodic grids need. Further out, the field throws ExcInput with @p name. It keeps @p use
 * current.
 */
ScalarField sampled_field(const std::string &name, Samples samples, unsigned int dimension,
                          std::shared_ptr<SampleUse> use = std::make_shared<SampleUse>());
} // namespace pintoc::internal
