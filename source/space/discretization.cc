#include <pintoc/space/discretization.h>

#include <pintoc/internal/base/text.h>
#include <pintoc/internal/equation/mass.h>

#include "space/point_sites.h"

#include <numeric>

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

Discretization::Probe Discretization::probe(const std::vector<Position> &positions) const
{
  const unsigned int n_components = component_names().size();
  std::vector<Site> places;
  for (const Position &position : positions)
    for (unsigned int k = 0; k < n_components; ++k)
      places.push_back({position, 0, k});
  std::vector<unsigned int> all(places.size());
  std::iota(all.begin(), all.end(), 0);
  try
  {
    return [read = sensors(places).read, all, ranks = communicator()](const DistributedVector &y)
    {
      std::vector<double> values(all.size());
      read(y, all, values.data());
      MPI_Allreduce(MPI_IN_PLACE, values.data(), static_cast<int>(values.size()), MPI_DOUBLE,
                    MPI_SUM, ranks.space());
      return values;
    };
  }
  catch (const ExcOutsideDomain &outside)
  {
    const std::size_t index = outside.index / n_components;
    throw ExcOutsideDomain(
      internal::text("Discretization::probe(): point ", index + 1, ", ", outside.what()), index);
  }
}

Sensors<DistributedVector> Discretization::sensors(const std::vector<Site> &) const
{
  throw ExcInput("This discretization has neither probes nor sensors.");
}

void Discretization::keep_dirichlet_entries(const std::vector<unsigned int> &,
                                            DistributedVector &) const
{
  throw ExcInput("dirichlet_actuator() needs a FiniteElementBackend.");
}

Equation<DistributedVector> Discretization::plain_diffusion(bool) const
{
  throw ExcInput("This discretization has no smoothness_term().");
}

std::shared_ptr<internal::DiffusionScaling>
Discretization::with_scaled_diffusivity(const DistributedVector &) const
{
  throw ExcInput("unknown_diffusivity() needs a FiniteElementBackend.");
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
