#pragma once

#include <pintoc/base/exceptions.h>
#include <pintoc/internal/base/text.h>
#include <pintoc/space/component.h>

#include <algorithm>

/// What both backends do with a list of Component.
namespace pintoc::internal
{
/// Drops the velocities that are zero. Throws ExcInput for those of a wrong length.
inline std::vector<Component> checked_components(std::vector<Component> components,
                                                 const unsigned int dimension)
{
  AssertThrow(!components.empty(), ExcInput("There must be at least one Component."));
  for (Component &component : components)
  {
    std::vector<Coefficient> &velocity = component.velocity;
    AssertThrow(velocity.empty() || velocity.size() == dimension,
                ExcInput(text("Component::velocity: it has ", velocity.size(),
                              " entries, but the dimension is ", dimension, ".")));
    if (std::all_of(velocity.begin(), velocity.end(), std::mem_fn(&Coefficient::is_zero)))
      velocity.clear();
  }
  return components;
}

/// In a system, a component that neither diffuses nor flows knows no boundary.
inline bool is_immobile(const Component &component)
{
  return component.diffusivity.is_zero() && component.velocity.empty();
}

inline std::vector<std::string> names_of(const std::vector<Component> &components)
{
  std::vector<std::string> names(components.size());
  std::transform(components.begin(), components.end(), names.begin(),
                 std::mem_fn(&Component::name));
  return names;
}

/// What files call component @p k of a @p field.
inline std::string field_name(const std::string &field, const std::vector<std::string> &components,
                              const std::size_t k)
{
  return components.size() == 1
           ? field
           : field + "_" + (components[k].empty() ? std::to_string(k) : components[k]);
}
} // namespace pintoc::internal
