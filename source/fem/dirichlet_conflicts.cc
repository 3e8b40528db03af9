#include "fem/dirichlet_conflicts.h"

#include <pintoc/internal/base/collective.h>
#include <pintoc/internal/base/text.h>

#include <cmath>
#include <map>

namespace pintoc::internal
{
namespace
{
/// Data that are not finite are refused elsewhere, and only where a solve needs them.
double finite_value(const ScalarField &field, const PointSites &sites, const std::size_t i,
                    const double time)
{
  const double value = sites.mean(field, i, time, false);
  return std::isfinite(value) ? value : 0;
}

/// The difference between two values that rounding, or constants typed to six digits, explain.
double allowance(const Operators &operators, const std::vector<double> &times,
                 MPI_Comm communicator)
{
  const std::vector<Position> &positions = operators.sites.positions;
  double allowed = 0;
  for (const Operators::BoundaryData &part : operators.dirichlet)
    for (const double time : times)
    {
      for (const unsigned int i : part.entries)
        allowed =
          std::max(allowed, 1e-5 * std::abs(finite_value(part.field, operators.sites, i, time)));

      // A function such as sin(pi x) may be mere rounding on the whole boundary.
      for (std::size_t i = 0; i < positions.size(); i += positions.size() / 101 + 1)
        allowed =
          std::max(allowed, 1e-12 * std::abs(finite_value(part.field, operators.sites, i, time)));
    }
  return max_over(communicator, allowed);
}
} // namespace

std::string dirichlet_conflict(const Operators &operators, const std::vector<double> &times,
                               MPI_Comm communicator)
{
  const double allowed = allowance(operators, times, communicator);
  std::string message;
  std::map<unsigned int, const Operators::BoundaryData *> owners;
  for (const Operators::BoundaryData &part : operators.dirichlet)
    for (const unsigned int i : part.entries)
    {
      const Operators::BoundaryData *other = std::exchange(owners[i], &part);
      const Position &point = operators.sites.positions[i];
      for (std::size_t k = 0; other != nullptr && message.empty() && k < times.size(); ++k)
      {
        const double first = finite_value(other->field, operators.sites, i, times[k]);
        const double second = finite_value(part.field, operators.sites, i, times[k]);
        if (std::abs(first - second) > allowed)
          message = text("BoundaryConditions::dirichlet: boundaries ", other->id, " and ", part.id,
                         " meet at (", point[0], ", ", point[1],
                         operators.dimension == 3 ? text(", ", point[2]) : "", ") with the values ",
                         first, " and ", second, " at t = ", times[k],
                         ". The higher id prevails, and the solution converges slowly there.");
      }
    }
  return first_message(communicator, message);
}
} // namespace pintoc::internal
