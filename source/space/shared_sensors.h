#pragma once

#include <pintoc/space/discretization.h>

/// What the sensors of both backends have in common.
namespace pintoc::internal
{
/// Throws ExcInput for a site in a component that the equation lacks.
inline void check_components(const std::vector<Site> &sites, const unsigned int n_components)
{
  for (const Site &site : sites)
    AssertThrow(site.component < n_components,
                ExcInput("A sensor reads a component that the equation lacks."));
}

/// The Sensors that call the functions of the same names in one shared object.
template <typename Implementation>
Sensors<DistributedVector> shared_sensors(const std::shared_ptr<Implementation> &object)
{
  return {[object](auto &&...arguments) { object->read(arguments...); },
          [object](auto &&...arguments) { object->add_load(arguments...); }};
}
} // namespace pintoc::internal
