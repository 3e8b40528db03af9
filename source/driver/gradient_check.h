#pragma once

#include "driver/results/console.h"

namespace pintoc::internal
{
/// A field without any symmetry, and another for each @p phase. Collective in space.
ScalarField uneven_field(const SpaceTimeGrid &grid, double phase);

/// Prints the @p rows of a Taylor test of this order, and adds what they show to the summary.
void judge_taylor_test(const std::vector<TaylorRow> &rows, unsigned int order,
                       const CaseSettings &settings, Console &console, RunSummary &summary);

/**
 * Runs Taylor tests at the point of the latest value(), of the Hessian too if the method uses it.
 * Collective. The summary gets their orders, and a failure if a derivative that should be exact is
 * not.
 */
template <typename Point>
void test_derivatives(Functional<Point> &functional, const Point &point, const Point &direction,
                      const double first_step, const CaseSettings &settings, Console &console,
                      RunSummary &summary)
{
  const bool uses_hessian = settings.optimizer.method == DescentMethod::newton_cg &&
                            settings.optimizer.hessian == Hessian::exact;
  for (unsigned int order = 2; order <= (uses_hessian ? 3 : 2); ++order)
    judge_taylor_test(taylor_test(functional, point, direction, first_step, 8, order == 3), order,
                      settings, console, summary);
}

/**
 * The gradient shows an error in its length, but hardly one in its direction. So this turns an
 * @p uneven direction towards it, and gives it the norm 1.
 */
template <typename Point>
void mix_with_gradient(Functional<Point> &functional, const Point &point, Point &uneven)
{
  const auto normalize = [&](Point &vector)
  {
    if (const double square = functional.inner_product(vector, vector); square > 0)
      vector *= 1 / std::sqrt(square);
  };
  Point gradient = point;
  functional.gradient(point, gradient);
  normalize(gradient);
  normalize(uneven);
  uneven.add(0.5, gradient);
  normalize(uneven);
}

/// A quarter of the larger of the control's @p norm, and of the change that would take all of J
/// away.
double first_taylor_step(double norm, const CaseSettings &settings, const OptimizerState &state);

/// All of that at a case's control.
void check_gradient(Case &problem, Console &console, RunSummary &summary);
} // namespace pintoc::internal
