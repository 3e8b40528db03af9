#include "driver/settings/control_settings.h"

namespace pintoc::internal
{
namespace
{
class DistributedControl : public ControlKind
{
  std::unique_ptr<Actuator> make(const Discretization &space,
                                 const ControlRequest &request) const override
  {
    if (request.region.empty() && request.acts_on_all() && !request.needs_point_values)
      return distributed_actuator(space);
    return region_actuator(space, make_region("Control/Region", request, space));
  }

  double size(const double unknowns, unsigned int /*dimension*/) const override { return unknowns; }
  bool is_source_field() const override { return true; }
};

const Registration<ControlKind, DistributedControl> distributed_control("distributed",
                                                                        "a source in the domain.");
} // namespace
} // namespace pintoc::internal
