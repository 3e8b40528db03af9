#include "driver/settings/control_settings.h"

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
                   "For boundary: where the control acts. Empty: on all Neumann and Robin parts.",
                   dealii::Patterns::List(dealii::Patterns::Integer(0)));
  }

  std::unique_ptr<Actuator> make(const Discretization &space,
                                 const ControlRequest &request) const override
  {
    return pointwise_actuator(
      space, region_weights("Control/Region", request.region, request.vocabulary, space, &ids));
  }

  /// That of the faces of a cube.
  double size(const double unknowns, const unsigned int dimension) const override
  {
    return std::min(unknowns, 2 * dimension * std::pow(unknowns, 1 - 1. / dimension));
  }

  std::vector<unsigned int> ids;
};

const Registration<ControlKind, BoundaryControl> boundary_control(
  "boundary", "a flux that adds to the data of Neumann and Robin boundaries (finite elements).");
} // namespace
} // namespace pintoc::internal
