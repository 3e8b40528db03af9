#pragma once

#include "driver/problem/nodal_data.h"
#include "driver/settings/case_settings.h"
#include "space/coarsening.h"

namespace pintoc::internal
{
class Case;

/// The space on which so many time ranks predict their blocks, or null if there is none.
std::shared_ptr<Coarsening> coarsen(const Discretization &space, unsigned int n_time_ranks);

/// Puts a coarse level below the single one of @p hierarchy.
void add_coarse_level(const Coarsening &coarse, Hierarchy<DistributedVector> &hierarchy);

/// PfasstSettings::nodes for the two.
std::vector<unsigned int> nodes_with_coarse_level(const PfasstSettings &solver);

/**
 * An Optimizer::coarse_model: the case on the coarse space, with its own controls. It is null if
 * that space cannot hold the case. Collective; it refers to @p problem.
 */
std::unique_ptr<ReducedFunctional<DistributedVector>>
make_coarse_model(const Case &problem, const Tracking<DistributedVector> &fine_tracking,
                  const ReducedFunctionalSettings &chosen);
} // namespace pintoc::internal
