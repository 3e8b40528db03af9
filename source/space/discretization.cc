#include <pintoc/space/discretization.h>

#include <pintoc/internal/equation/mass.h>

#include "space/point_sites.h"

namespace pintoc
{
void Discretization::times_mass(const DistributedVector &function, DistributedVector &dual) const
{
  internal::times_mass(hierarchy().equations.back().apply_mass, function, dual);
}

void Discretization::integrate(const ScalarField &field, const double time,
                               DistributedVector &dual) const
{
  DistributedVector function;
  interpolate(field, time, function);
  dual.reinit(function, true);
  times_mass(function, dual);
}

Discretization::Probe Discretization::probe(const std::vector<Position> &) const
{
  throw ExcInput("Discretization::probe(): this discretization has none.");
}

std::vector<unsigned int> Discretization::point_components() const
{
  const auto known = sites();
  return known->components.empty() ? std::vector<unsigned int>(known->positions.size())
                                   : known->components;
}

PointValues<DistributedVector> Discretization::point_values() const
{
  std::vector<double> weights = point_weights(ScalarField::constant(1));
  const std::vector<double> capacities = point_capacities();
  for (std::size_t i = 0; i < capacities.size(); ++i)
    weights[i] *= capacities[i];
  return {[this](const DistributedVector &vector, std::vector<double> &values)
          { get_point_values(vector, values); },
          [this](const std::vector<double> &values, DistributedVector &vector)
          { set_point_values(values, vector); },
          weights, point_volume()};
}

std::shared_ptr<const internal::PointSites> Discretization::sites() const
{
  return std::make_shared<internal::PointSites>(internal::PointSites{points()});
}
} // namespace pintoc
