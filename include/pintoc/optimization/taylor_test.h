#pragma once

#include <pintoc/base/exceptions.h>
#include <pintoc/optimization/functional.h>

#include <cmath>
#include <limits>
#include <vector>

namespace pintoc
{
/// One step of a taylor_test() from the point u along the direction d, with the gradient g.
struct TaylorRow
{
  /// The step length h.
  double step;
  /// |J(u + h d) - J(u) - h (g, d)|, and with the Hessian also less h^2 (H d, d) / 2.
  double remainder;
  /// How fast the remainder fell since the row before. NaN in the first row, and within noise.
  double order;
};

/**
 * Checks a functional's derivatives against its values. If the gradient is right, the remainder of
 * Taylor's formula falls with order 2 as the step is halved, and otherwise with order 1. Run this
 * once for each new Linearization or objective term:
 *
 * @code
 * for (const TaylorRow &row : taylor_test(functional, control, direction, 0.1))
 *   std::cout << row.step << ' ' << row.remainder << ' ' << row.order << '\n';
 * @endcode
 *
 * @param functional What is tested.
 * @param point Where it is tested.
 * @param direction Choose one without any symmetry, since an error may be orthogonal to it.
 * @param first_step If it cannot be evaluated, it is halved until it can.
 * @param n_rows The number of steps.
 * @param with_hessian Whether to test the Hessian too. The order should then be 3.
 * @return One row for each step, from the longest to the shortest.
 */
template <typename Point>
std::vector<TaylorRow> taylor_test(Functional<Point> &functional, const Point &point,
                                   const Point &direction, const double first_step,
                                   const unsigned int n_rows = 6, const bool with_hessian = false)
{
  const double value = functional.value(point);
  const double noise =
    functional.value_uncertainty() + 100 * std::numeric_limits<double>::epsilon() * std::abs(value);
  Point trial = point;
  functional.gradient(point, trial);
  const double slope = functional.inner_product(trial, direction);
  if (with_hessian)
    functional.hessian_product(direction, trial, Hessian::exact);
  const double curvature = with_hessian ? functional.inner_product(trial, direction) : 0;

  constexpr int max_halvings = 40;
  std::vector<TaylorRow> rows;
  for (int halvings = 0; rows.size() < n_rows; ++halvings)
    try
    {
      const double step = std::ldexp(first_step, -halvings);
      trial.equ(1, point);
      trial.add(step, direction);
      const double remainder =
        std::abs(functional.value(trial) - value - step * (slope + step * curvature / 2));
      rows.push_back({step, remainder,
                      rows.empty() || remainder <= noise
                        ? std::numeric_limits<double>::quiet_NaN()
                        : std::log2(rows.back().remainder / remainder)});
    }
    catch (const ExcSolveFailed &)
    {
      if (halvings >= max_halvings)
        throw;
      rows.clear();
    }
  return rows;
}
} // namespace pintoc
