#pragma once

#include "driver/problem/case.h"
#include "driver/results/checkpoint.h"

/// How a Checkpoint holds the trajectories of a Case, with a row for each node. Both are
/// collective.
namespace pintoc::internal
{
/// They refer to both arguments.
std::vector<CheckpointTable> checkpoint_tables(Case &problem, RunRecord &record);

/// After Checkpoint::verify(): also sets the case's control.
RunRecord read_checkpoint(const Checkpoint &checkpoint, Case &problem);
} // namespace pintoc::internal
