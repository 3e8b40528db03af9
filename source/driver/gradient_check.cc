#include "driver/gradient_check.h"

#include "space/extent.h"

#include <cmath>

namespace pintoc::internal
{
ScalarField uneven_field(const SpaceTimeGrid &grid, const double phase)
{
  Position extent = extent_of(grid.space);
  std::replace(extent.begin(), extent.end(), 0., HUGE_VAL);
  return {[end = grid.time.end_time(), extent, phase](const Position &x, const double t)
          {
            return 0.3 + std::sin(1.3 * x[0] / extent[0] + 2.1 * x[1] / extent[1] -
                                  1.7 * x[2] / extent[2] + 4 * t / end + phase);
          }};
}

double first_taylor_step(const double norm, const CaseSettings &settings,
                         const OptimizerState &state)
{
  double change = state.gradient_norm > 0 ? std::abs(state.value) / state.gradient_norm : HUGE_VAL;
  // Near a minimum there is no slope to go by, but a control has its cost.
  if (const double cost = *settings.objective.control_cost; cost > 0)
    change = std::min(change, std::sqrt(2 * std::abs(state.value) / cost));
  const double scale = std::max(norm, std::isfinite(change) ? change : 0);
  return 0.25 * (scale > 0 ? scale : 1);
}

void judge_taylor_test(const std::vector<TaylorRow> &rows, const unsigned int order,
                       const CaseSettings &settings, Console &console, RunSummary &summary)
{
  console.taylor_table(rows, order);
  std::vector<double> &orders = order == 2 ? summary.taylor_orders : summary.hessian_orders;
  for (const TaylorRow &row : rows)
    if (!std::isnan(row.order))
      orders.push_back(row.order);

  const ReducedFunctionalSettings &method = settings.functional;
  const std::string tested = order == 2 ? "gradient" : "Hessian";
  if (orders.empty())
    console.line("The remainders are within the solver's noise: no error shows in the " + tested +
                 ".");
  else if (orders.back() >= order - 0.2)
    console.line("The " + tested + " is that of the objective.");
  else if (method.solver.node_family == NodeFamily::lobatto ||
           method.defect == DefectPropagation::exponential || !method.solver.collocates())
    console.line(
      text("The order leaves ", order, ": with these settings the ", tested,
           " is exact only up to the error in time. Radau nodes, with direct or pfasst and no "
           "exponential, give the exact one."));
  else if (summary.failure.empty())
    summary.failure =
      text("The ", tested, " check failed: the last order is ", orders.back(), ", not ", order,
           ". Try a tighter Time/Tolerance, and check that the reaction is smooth.");
}

void check_gradient(Case &problem, Console &console, RunSummary &summary)
{
  auto &functional = *problem.functional;
  const unsigned int n_amplitudes = problem.settings.control.kind->n_amplitudes();
  std::vector<ScalarField> uneven;
  for (unsigned int k = 0; k < std::max(1U, n_amplitudes); ++k)
    uneven.emplace_back(uneven_field(problem.grid, 0.5 + k)).depends_on_position =
      n_amplitudes == 0;
  Case::Control direction = functional.zero_control();
  problem.grid.for_each_node(
    [&](const TimePoint &point)
    { problem.actuator->interpolate(uneven, point.time, direction[point]); });
  mix_with_gradient(functional, problem.control, direction);
  const double norm = std::sqrt(functional.inner_product(problem.control, problem.control));
  test_derivatives(functional, problem.control, direction,
                   first_taylor_step(norm, problem.settings, *summary.optimizer), problem.settings,
                   console, summary);
}
} // namespace pintoc::internal
