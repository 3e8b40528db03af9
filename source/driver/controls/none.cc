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
  bool takes_region() const override { return false; }
  unsigned int n_amplitudes() const override { return 1; }
};

const Registration<ControlKind, NoControl>
  no_control("none", "a plain simulation, which solves the equation once and needs no objective.");
} // namespace
} // namespace pintoc::internal
