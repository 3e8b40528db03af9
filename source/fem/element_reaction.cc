#include "fem/element_reaction.h"

#include <pintoc/internal/base/kernels.h>

#include <numeric>

namespace pintoc::internal
{
std::vector<double> entry_capacities(const Operators &operators)
{
  std::vector<double> capacities(
    operators.uniform_capacity == 1. ? 0 : operators.sites.positions.size(),
    operators.uniform_capacity.value_or(0));
  if (operators.uniform_capacity)
    return capacities;
  const DistributedVector masses = operators.diagonal(1, 0), volumes = operators.unit_diagonal();
  std::transform(masses.begin(), masses.end(), volumes.begin(), capacities.begin(),
                 std::divides<>());
  return capacities;
}

std::shared_ptr<NodalReaction> element_reaction(const std::shared_ptr<const Operators> &shared,
                                                const Reactions &reactions)
{
  if (!reactions.exist())
    return nullptr;
  const Operators &operators = *shared;
  const PointSites &sites = operators.sites;
  const std::size_t size = sites.positions.size();

  // Within each component, the entries run through the same points in the same order.
  const auto order = std::make_shared<std::vector<unsigned int>>(size);
  std::iota(order->begin(), order->end(), 0);
  std::stable_sort(order->begin(), order->end(),
                   [&](const unsigned int a, const unsigned int b)
                   { return sites.component(a) < sites.component(b); });
  ReactionPoints points{size / std::max<std::size_t>(1, reactions.by_component.size()), {}, {}};
  const std::vector<double> capacities = entry_capacities(operators);
  for (std::size_t i = 0; i < points.size; ++i)
    points.positions.push_back(sites.positions[(*order)[i]]);
  for (std::size_t i = 0; i < capacities.size(); ++i)
    points.capacities.push_back(capacities[(*order)[i]]);
  if (sites.components.empty())
    *order = {};

  const auto values = std::make_shared<std::vector<double>>(size);
  NodalAccess access{size, nullptr, nullptr, nullptr, operators.fixed};
  access.read = [order, values](const DistributedVector &vector)
  {
    if (order->empty())
      std::copy(vector.begin(), vector.end(), values->begin());
    std::transform(order->begin(), order->end(), values->begin(),
                   [&](const unsigned int entry) { return vector.local_element(entry); });
    return values->data();
  };
  access.write = [order, values](const double factor, DistributedVector &vector)
  {
    if (order->empty())
      kernels::axpby(vector.begin(), factor, values->data(), 0, values->data(), values->size());
    for (std::size_t i = 0; i < order->size(); ++i)
      vector.local_element((*order)[i]) = factor * (*values)[i];
  };
  access.times_mass = [shared](const DistributedVector &vector, DistributedVector &result)
  { shared->times_mass(vector, result); };
  return std::make_shared<NodalReaction>(reactions.at(std::move(points)), std::move(access),
                                         DistributedVector(operators.partitioner));
}
} // namespace pintoc::internal
