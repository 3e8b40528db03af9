#include "driver/settings/control_settings.h"

#include "driver/settings/boundary_lists.h"

#include <cmath>

namespace pintoc::internal
{
namespace
{
class BoundaryControl : public ControlKind
{
  void add_parameters(PluginParameters &parameters) override
  {
    parameters.add("Boundary ids", ids,
                   "For boundary and dirichlet: where the control acts, by number or name. Empty: "
                   "on all parts that have such a condition.");
  }

  std::unique_ptr<Actuator> make(const Discretization &space,
                                 const ControlRequest &request) const override
  {
    const std::vector<unsigned int> numbers =
      parse_boundary_ids("Control/Boundary ids", ids, request.vocabulary);
    return region_actuator(space, make_region("Control/Region", request, space, &numbers));
  }

  /// That of the faces of a cube.
  double size(const double unknowns, const unsigned int dimension) const override
  {
    return std::min(unknowns, 2 * dimension * std::pow(unknowns, 1 - 1. / dimension));
  }

  std::string ids;
};

const Registration<ControlKind, BoundaryControl> boundary_control(
  "boundary", "a flux that adds to the data of Neumann and Robin boundaries (finite elements).");
} // namespace
} // namespace pintoc::internal
