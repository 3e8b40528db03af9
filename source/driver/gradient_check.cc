#include "driver/gradient_check.h"

#include <cmath>

namespace pintoc::internal
{
namespace
{
/**
 * The gradient shows an error in its length, but hardly one in its direction. So a field without
 * any symmetry is added to it.
 */
Case::Control test_direction(Case &problem)
{
  auto &functional = *problem.functional;
  const auto normalize = [&](Case::Control &control)
  {
    if (const double square = functional.inner_product(control, control); square > 0)
      control *= 1 / std::sqrt(square);
  };

  ScalarField uneven;
  uneven.value = [end = problem.grid.time.end_time()](const Position &x, const double t)
  { return 0.3 + std::sin(1.3 * x[0] + 2.1 * x[1] - 1.7 * x[2] + 4 * t / end + 0.5); };
  Case::Control direction = functional.zero_control();
  problem.grid.for_each_node([&](const TimePoint &point)
                             { problem.space->interpolate(uneven, point.time, direction[point]); });
  normalize(direction);

  Case::Control gradient;
  functional.gradient(problem.control, gradient);
  normalize(gradient);
  direction.add(0.5, gradient);
  normalize(direction);
  return direction;
}
} // namespace

std::vector<double> check_gradient(Case &problem, Console &console, std::string &failure)
{
  auto &functional = *problem.functional;
  const double size = std::sqrt(functional.inner_product(problem.control, problem.control));
  const std::vector<TaylorRow> rows =
    taylor_test(functional, problem.control, test_direction(problem), 0.25 * std::max(1., size), 8);
  console.taylor_table(rows);

  std::vector<double> orders;
  for (const TaylorRow &row : rows)
    if (!std::isnan(row.order))
      orders.push_back(row.order);
  if (orders.empty())
    console.line("The remainders are within the solver's noise: no error shows in the gradient.");
  else if (orders.back() >= 1.8)
    console.line("The gradient is the derivative of the objective.");
  else if (problem.grid.rule.family() == NodeFamily::lobatto ||
           problem.settings.functional.defect == DefectPropagation::exponential ||
           problem.settings.functional.solver.integrator != Integrator::pfasst)
    console.line(
      "The order leaves 2: with these settings the gradient is exact only up to the error "
      "in time. Radau nodes, with pfasst and no exponential, give the exact one.");
  else
    failure = text("The gradient check failed: the last order is ", orders.back(),
                   ", not 2. Try a tighter Time/Tolerance, and check that the reaction is smooth.");
  return orders;
}
} // namespace pintoc::internal
