#pragma once

#include "driver/problem/case.h"

/**
 * Estimates of the true J minus the computed one, from the latest state and adjoint and without a
 * solve. The Lagrangian
 *
 *   L(y, u, p) = J(y, u) + integral of p . (M y' - F(t, y) - s - B u) dt
 *
 * is stationary at the true solution, and equals J there. So if it is evaluated accurately at the
 * computed solution, its error is of second order in that solution's, and the difference from the
 * computed J is the leading part of J's error. This is Becker and Rannacher's dual weighted
 * residual. The functions are collective, and throw ExcInput where data are not finite.
 */
namespace pintoc::internal
{
/// Takes a Gauss rule on each step's polynomials. All ranks get the part of every step.
std::vector<double> estimate_time_errors(const Case &problem);

/// Takes the backend's Refinement at a sample of the nodes.
double estimate_space_error(const Case &problem);
} // namespace pintoc::internal
