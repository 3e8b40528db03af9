#pragma once

#include "driver/problem/nodal_data.h"
#include "driver/settings/case_settings.h"

namespace pintoc::internal
{
/// A solution as its files see it: step by step, since it need not be stored whole.
struct SolvedFields
{
  /// Gets the data of one step, for each of the names. It may communicate in space only.
  using Visitor = std::function<void(unsigned int step, const std::vector<NodalData> &data)>;

  const CaseSettings &settings;
  const SpaceTimeGrid &grid;

  /// Collective: shows each step to one time rank. It takes the names of Output/Fields.
  std::function<void(const std::vector<std::string> &names, const Visitor &visit)> for_each_step;

  /// During the visit of the first step: a field at t = 0, given its @p data.
  std::function<DistributedVector(const std::string &name, const NodalData &data)> at_start;

  /// For a control with a ControlKind::array_name(): its own values at the nodes, and at t = 0.
  const Actuator *actuator = nullptr;
  NodalData control = nullptr;
  DistributedVector control_at_start = {};
};
} // namespace pintoc::internal
