#pragma once

#include "driver/problem/case.h"

/**
 * Estimates of J's error for the terms and controls that the Lagrangian of error_estimates.h does
 * not cover: how J changes from its `value` when the same control is solved for more accurately.
 * Each is collective, takes one solve, and throws ExcInput or ExcSolveFailed.
 */
namespace pintoc::internal
{
double change_on_halved_steps(const Case &problem, double value);
double change_on_richer_space(const Case &problem, double value);
} // namespace pintoc::internal
