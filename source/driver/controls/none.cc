#include "driver/controls/control_kind.h"

namespace pintoc::internal
{
namespace
{
/// One amplitude that nothing moves from 0. So checkpoints and solvers need no case of their own.
class NoControl : public ControlKind
{
  std::unique_ptr<Actuator> make(const Discretization &space,
                                 const ControlRequest & /*request*/) const override
  {
    return amplitude_actuator(space, {ScalarField::constant(1)});
  }

  double size(double /*unknowns*/, unsigned int /*dimension*/) const override { return 1; }
  bool reads(const std::string &parameter) const override
  {
    return !starts_with_one_of(
             parameter, {"Control/", "Optimizer/", "Objective/", "Time/Warm", "Time/Stored"}) ||
           starts_with_one_of(parameter, {"Control/Type", "Objective/Control cost", "Objective/T",
                                          "Objective/Freeze time", "Objective/Region",
                                          "Objective/Components", "Objective/Sensor"});
  }

  bool is_a_field() const override { return false; }
  bool takes_region() const override { return false; }
  unsigned int n_amplitudes() const override { return 1; }
};

const Registration<ControlKind, NoControl>
  no_control("none", "a plain simulation, which solves the equation once and needs no objective.");
} // namespace
} // namespace pintoc::internal
