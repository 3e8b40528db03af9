#pragma once

#include <pintoc/control/tracking.h>

#include "driver/problem/nodal_data.h"
#include "driver/settings/case_settings.h"

/// What all kinds of runs make of their settings in the same way. All throws ExcInput.
namespace pintoc::internal
{
/// The data as they were given, before any sampling. A frozen target is not among them.
struct GivenData
{
  explicit GivenData(const CaseSettings &settings);

  /// Collective: checks the typed derivatives of the reaction, and the backend's own data.
  void check(const CaseSettings &settings, const SpaceTimeGrid &grid) const;

  ScalarField initial_state, source, target, terminal_target;
};

/// Without @p breakpoints, the steps are those of the settings.
TimeGrid make_steps(const CaseSettings &settings, const SpaceTimeCommunicator &ranks,
                    const std::vector<double> &breakpoints);

/// Adds dual vectors to the source of an equation, unless there are none.
void add_source(const NodalData &loads, Equation<DistributedVector> &equation);

/// Collective in space: has @p terms measure on Objective/Region and Components of a space.
void observe(const CaseSettings &settings, const Discretization &space,
             Tracking<DistributedVector> &terms);

/// Collective in space: the term of Objective/Smoothness cost, or nothing.
Objective<DistributedVector> smoothness_objective(const CaseSettings &settings,
                                                  const Discretization &space);

/// Collective in space. Throws ExcInput if the bounds cross, and names the @p place.
void check_order_of_bounds(const DistributedVector &lower, const DistributedVector &upper,
                           const SpaceTimeCommunicator &ranks, const std::string &place);
} // namespace pintoc::internal
