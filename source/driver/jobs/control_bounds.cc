#include "driver/jobs/control_job.h"

#include <iomanip>

namespace pintoc::internal
{
/// A hundred times the curvature of J along a constant state, or what the control's cost makes of
/// it.
double ControlJob::first_penalty() const
{
  const ObjectiveSettings &objective = settings.objective;
  const double duration = problem->grid.time.end_time();
  double curvature = objective.tracking_weight + objective.terminal_weight / duration;
  if (objective.sensors.data)
  {
    DistributedVector one;
    problem->space->interpolate(ScalarField::constant(1), 0, one);
    const double measure = duration * problem->space->inner_product(one, one);
    for (const Reading &reading : objective.sensors.data->readings)
      curvature += 1 / (reading.sigma * reading.sigma * measure);
  }
  if (curvature == 0)
    curvature = problem->control_convexity() * std::pow(problem->typical_capacity / duration, 2);
  return 100 * (curvature > 0 ? curvature : 1);
}

/// The method of multipliers (Hestenes, 1969; Powell, 1969).
void ControlJob::solve_with_costs(ResultFiles &files)
{
  if (!problem->penalty || (settings.optimizer.max_iterations == 0 && !options.check_gradient))
    return solve(files);
  StatePenalty &penalty = *problem->penalty;
  double &gamma = record.penalty.try_emplace("gamma", first_penalty()).first->second;
  double &last_violation = record.penalty["violation"],
         &idle_rounds = record.penalty["idle rounds"];
  for (unsigned int round = 1;; ++round)
  {
    penalty.gamma = gamma;
    solve(files);
    if (summary.interrupted || options.check_gradient)
      return;
    const StatePenalty::Standing standing = penalty.judge(problem->state());
    OptimizerState &outcome = *summary.optimizer;
    outcome.value -= standing.value;
    outcome.gap += standing.complementarity;
    // These are the tolerances of the all-at-once formulation for a control that acts on a part.
    constexpr double tolerance = 1e-5;
    const bool keeps_bounds = standing.violation <= tolerance * standing.range;
    const double noise = problem->functional->error_bounds()->rounding_error;
    if (keeps_bounds && standing.complementarity <= tolerance * std::abs(outcome.value) + noise)
    {
      last_violation = 0;
      return;
    }

    // If the bounds can be met, the violation falls once the penalty outweighs the other terms.
    const bool is_idle =
      !keeps_bounds && last_violation > 0 && standing.violation > 0.9 * last_violation;
    if (is_idle && idle_rounds >= (has_converged() ? 9 : 2))
    {
      record.memory.state->status = outcome.status = OptimizerStatus::infeasible;
      summary.failure = bounds_failure();
    }
    else if (constexpr unsigned int most_rounds = 60; round == most_rounds && has_converged())
      summary.failure = text("The multipliers of the bounds on the state have not settled in ",
                             round, " rounds. The results are those of the last iterate.");
    if (!has_converged())
      return;

    console.line(text(std::setprecision(3), "\nThe state passes its bounds by ", standing.violation,
                      ". Going on with new multipliers."));
    penalty.update_multipliers(problem->state());
    idle_rounds = is_idle ? idle_rounds + 1 : 0;
    gamma *= last_violation > 0 && standing.violation > last_violation / 4 ? 10 : 1;
    last_violation = standing.violation;
    begin_round();
  }
}
} // namespace pintoc::internal
