#pragma once

#include <pintoc/internal/control/summed_objective.h>

#include "driver/problem/nodal_data.h"
#include "driver/settings/case_settings.h"

namespace pintoc::internal
{
/// Where an ObjectiveTerm is to be evaluated, and how it gets its data there.
class TermContext
{
public:
  enum class Times
  {
    /// Data are sampled once, and kept.
    nodes,
    /// Data are sampled at each call.
    any
  };

  /// Refers to all its arguments.
  TermContext(const CaseSettings &settings, const SpaceTimeGrid &grid, const Actuator &actuator,
              Times times);

  /// @name Collective: the expression of the parameter @p name, as a state or as a control
  /// @{
  NodalData state_data(const std::string &name, const std::string &formula) const;
  NodalData control_data(const std::string &name, const std::string &list) const;
  /// @}

  /// Each active term of the settings, with its name.
  std::vector<std::pair<std::string, Objective<DistributedVector>>> make_terms() const;
  SummedObjective<DistributedVector> make_sum() const;

  const SpaceTimeGrid &grid;
  /// With all of its functions.
  const ControlSpace<DistributedVector> controls;

private:
  const CaseSettings &settings;
  const Actuator &actuator;
  Times times;
};
} // namespace pintoc::internal
