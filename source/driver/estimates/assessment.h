#pragma once

#include <pintoc/driver/run.h>

#include "driver/problem/case.h"

/// What a run says about the quality of its input and of its answer. All functions are collective.
namespace pintoc::internal
{
/// What is suspicious in a problem before any solve. Call it while the case is new.
std::vector<std::string> input_warnings(const Case &problem);

/// What rounding and the solvers leave uncertain in J.
double noise_in_objective(const Case &problem, const RunSummary &summary);

/// Adds J's parts, the estimates of its errors and all warnings about the result to the summary.
void assess_result(const Case &problem, RunSummary &summary);
} // namespace pintoc::internal
