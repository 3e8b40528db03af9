#pragma once

#include "driver/console.h"

namespace pintoc::internal
{
/**
 * Prints a Taylor test at the case's control, and returns its orders. Collective. Sets @p failure
 * if a gradient that should be exact is not.
 */
std::vector<double> check_gradient(Case &problem, Console &console, std::string &failure);
} // namespace pintoc::internal
