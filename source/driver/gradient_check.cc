#include "driver/gradient_check.h"

#include <pintoc/internal/base/collective.h>

#include <cmath>

namespace pintoc::internal
{
namespace
{
/// The widths of the domain, and infinity in directions that it does not have.
Position extent_of(const Discretization &space)
{
  const std::vector<Position> points = space.points();
  Position extent;
  for (unsigned int d = 0; d < extent.size(); ++d)
  {
    double low = HUGE_VAL, high = -HUGE_VAL;
    for (const Position &point : points)
    {
      low = std::min(low, point[d]);
      high = std::max(high, point[d]);
    }
    MPI_Comm ranks = space.communicator().space();
    const double width = max_over(ranks, high) + max_over(ranks, -low);
    extent[d] = width > 0 ? width : HUGE_VAL;
  }
  return extent;
}

/// The larger of the control and of the change that would, at this slope, take all of J away.
double control_scale(Case &problem, const OptimizerState &state)
{
  const double size =
    std::sqrt(problem.functional->inner_product(problem.control, problem.control));
  double change = state.gradient_norm > 0 ? std::abs(state.value) / state.gradient_norm : HUGE_VAL;

  // Near a minimum there is no slope to go by, but a control has its cost.
  if (const double cost = problem.problem.objective.control_cost; cost > 0)
    change = std::min(change, std::sqrt(2 * std::abs(state.value) / cost));
  const double scale = std::max(size, std::isfinite(change) ? change : 0);
  return scale > 0 ? scale : 1;
}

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

  const unsigned int n_amplitudes = problem.settings.control.kind->n_amplitudes();
  std::vector<ScalarField> uneven(std::max(1U, n_amplitudes));
  const Position extent = extent_of(*problem.space);
  double phase = 0.5;
  for (ScalarField &field : uneven)
  {
    field.depends_on_position = n_amplitudes == 0;
    field.value =
      [end = problem.grid.time.end_time(), extent, phase](const Position &x, const double t)
    {
      return 0.3 + std::sin(1.3 * x[0] / extent[0] + 2.1 * x[1] / extent[1] -
                            1.7 * x[2] / extent[2] + 4 * t / end + phase);
    };
    phase += 1;
  }
  Case::Control direction = functional.zero_control();
  problem.grid.for_each_node(
    [&](const TimePoint &point)
    { problem.actuator->interpolate(uneven, point.time, direction[point]); });
  normalize(direction);

  Case::Control gradient;
  functional.gradient(problem.control, gradient);
  normalize(gradient);
  direction.add(0.5, gradient);
  normalize(direction);
  return direction;
}

/// Of order 2, or of order 3 with the Hessian.
std::vector<double> run_taylor_test(Case &problem, const Case::Control &direction,
                                    const double scale, const unsigned int order, Console &console,
                                    std::string &failure)
{
  auto &functional = *problem.functional;
  const std::vector<TaylorRow> rows =
    taylor_test(functional, problem.control, direction, 0.25 * scale, 8, order == 3);
  console.taylor_table(rows, order);

  std::vector<double> orders;
  for (const TaylorRow &row : rows)
    if (!std::isnan(row.order))
      orders.push_back(row.order);
  const std::string tested = order == 2 ? "gradient" : "Hessian";
  if (orders.empty())
    console.line("The remainders are within the solver's noise: no error shows in the " + tested +
                 ".");
  else if (orders.back() >= order - 0.2)
    console.line("The " + tested + " is that of the objective.");
  else if (problem.grid.rule.family() == NodeFamily::lobatto ||
           problem.settings.functional.defect == DefectPropagation::exponential ||
           !problem.settings.functional.solver.collocates())
    console.line(
      text("The order leaves ", order, ": with these settings the ", tested,
           " is exact only up to the error in time. Radau nodes, with direct or pfasst and no "
           "exponential, give the exact one."));
  else if (failure.empty())
    failure = text("The ", tested, " check failed: the last order is ", orders.back(), ", not ",
                   order, ". Try a tighter Time/Tolerance, and check that the reaction is smooth.");
  return orders;
}
} // namespace

void check_gradient(Case &problem, Console &console, RunSummary &summary)
{
  const Case::Control direction = test_direction(problem);
  const double scale = control_scale(problem, *summary.optimizer);
  summary.taylor_orders = run_taylor_test(problem, direction, scale, 2, console, summary.failure);
  const OptimizerSettings &optimizer = problem.settings.optimizer;
  if (optimizer.method == DescentMethod::newton_cg && optimizer.hessian == Hessian::exact)
    summary.hessian_orders =
      run_taylor_test(problem, direction, scale, 3, console, summary.failure);
}
} // namespace pintoc::internal
