#pragma once

#include "spectral/grid.h"

namespace pintoc::internal
{
/// Writes the fields' grid values as VTK image data, which deal.II's writers lack. Collective.
void write_image_file(const std::string &path, SpectralGrid &grid,
                      const Discretization::NamedFields &fields,
                      const std::vector<std::string> &components);
} // namespace pintoc::internal
