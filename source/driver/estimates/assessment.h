#pragma once

#include <pintoc/driver/run.h>

#include "driver/problem/case.h"

/// What a run says about the quality of its input and of its answer. All functions are collective.
namespace pintoc::internal
{
/// What is suspicious in a problem before any solve. Call it once its data have been sampled.
std::vector<std::string> input_warnings(const CaseSettings &settings, const SpaceTimeGrid &grid);

/// Says so if the optimizer has stopped short of the minimum.
void warn_of_early_end(const CaseSettings &settings, RunSummary &summary);

/// Runs both estimates of J's error, and warns of one that is large beside J and its @p noise, or
/// that throws.
void judge_errors(const CaseSettings &settings, const std::function<double()> &in_time,
                  const std::function<double()> &in_space, double noise, RunSummary &summary);

/// The terms of the latest state and the control, whose sum with the sparsity cost is @p value.
ObjectiveParts objective_parts(const Case &problem, double value);

/// What rounding and the solvers leave uncertain in J.
double noise_in_objective(const Case &problem, const RunSummary &summary);

/// Adds J's parts, the estimates of its errors and all warnings about the result to the summary.
/// It counts up @p n_solves for those that the estimates take.
void assess_result(const Case &problem, RunSummary &summary, std::uint64_t &n_solves);
} // namespace pintoc::internal
