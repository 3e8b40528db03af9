#pragma once

#include <pintoc/base/scalar_field.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <vector>

namespace pintoc::internal
{
/// Points, each with its component and the materials that meet there.
struct PointSites
{
  /// A material, and the part of the volume around a point that it fills.
  using Shares = std::vector<std::pair<unsigned int, double>>;

  std::vector<Position> positions;

  /// Either is empty if all its entries are 0.
  std::vector<unsigned int> components = {}, materials = {};

  /// For the points that have more than one material.
  std::map<std::size_t, Shares> mixtures = {};

  unsigned int component(const std::size_t i) const
  {
    return components.empty() ? 0 : components[i];
  }

  Site operator[](const std::size_t i) const
  {
    return {positions[i], materials.empty() ? 0 : materials[i], component(i)};
  }

  /// Calls visit(site, share) for each material that matters to @p field at point @p i.
  template <typename Visitor>
  void for_each_material(const ScalarField &field, const std::size_t i, const Visitor &visit) const
  {
    const auto mixture = field.depends_on_material ? mixtures.find(i) : mixtures.end();
    if (mixture == mixtures.end())
      return visit((*this)[i], 1.);
    for (const auto &[material, share] : mixture->second)
      visit(Site{positions[i], material, component(i)}, share);
  }

  /// Over the materials. If it @p is_checked, it throws ExcInput where the field is not finite.
  double mean(const ScalarField &field, const std::size_t i, const double time,
              const bool is_checked = true) const
  {
    double sum = 0;
    for_each_material(
      field, i,
      [&](const Site &site, const double share)
      { sum += share * (is_checked ? field.at(site, time) : field.unchecked_at(site, time)); });
    return sum;
  }

  PointSites subset(const std::vector<unsigned int> &indices) const
  {
    PointSites result;
    for (const unsigned int i : indices)
    {
      if (const auto mixture = mixtures.find(i); mixture != mixtures.end())
        result.mixtures[result.positions.size()] = mixture->second;
      result.positions.push_back(positions[i]);
      if (!components.empty())
        result.components.push_back(components[i]);
      if (!materials.empty())
        result.materials.push_back(materials[i]);
    }
    return result;
  }
};
} // namespace pintoc::internal
