#pragma once

#include "driver/results/console.h"

namespace pintoc::internal
{
/**
 * Prints Taylor tests at the case's control, of the Hessian too if the method uses it. Collective.
 * The summary gets their orders, and a failure if a derivative that should be exact is not.
 */
void check_gradient(Case &problem, Console &console, RunSummary &summary);
} // namespace pintoc::internal
