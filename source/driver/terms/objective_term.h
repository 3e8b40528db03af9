#pragma once

#include <pintoc/control/objective.h>
#include <pintoc/space/discretization.h>

#include "driver/settings/plugin.h"

namespace pintoc::internal
{
class TermContext;

/**
 * A further term of J, which its own parameters in Objective switch on. The console and
 * summary.json show its part of J under its registered name, and the estimates include it.
 */
class ObjectiveTerm : public Plugin
{
public:
  /// How many trajectories of the state's size and of the control's it makes a run keep.
  struct Size
  {
    double states = 0, controls = 0;
  };

  virtual bool is_active() const = 0;
  virtual Size size() const = 0;

  /**
   * Collective. The result's control cost is 0. It may refer to the context's
   * space, but not to the context. The estimates call this again, for other times and a richer
   * space.
   */
  virtual Objective<DistributedVector> make(const TermContext &context) const = 0;
};
} // namespace pintoc::internal
