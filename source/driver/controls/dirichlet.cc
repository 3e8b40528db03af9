#include "driver/controls/shape_kind.h"
#include "driver/settings/boundary_lists.h"

namespace pintoc::internal
{
namespace
{
class DirichletKind : public ShapeKind
{
  void add_parameters(PluginParameters &parameters) override
  {
    parameters.share("Shapes", shapes);
    parameters.share("Boundary ids", ids);
  }

  std::unique_ptr<Actuator> make(const Discretization &space,
                                 const ControlRequest &request) const override
  {
    return dirichlet_actuator(space, fields(request.vocabulary, request.components),
                              parse_boundary_ids("Control/Boundary ids", ids, request.vocabulary));
  }

  bool enters_as_source() const override { return false; }

  std::string ids;
};

const Registration<ControlKind, DirichletKind> dirichlet_control(
  "dirichlet",
  "amplitudes in time of the Shapes, which add to the Dirichlet values (finite elements).");
} // namespace
} // namespace pintoc::internal
