#include "driver/estimates/assessment.h"
#include "driver/estimates/error_estimates.h"
#include "driver/estimates/finer_solves.h"
#include "driver/jobs/control_job.h"
#include "driver/memory.h"
#include "driver/steps/between_grids.h"
#include "driver/steps/placement.h"

#include <iomanip>
#include <numeric>

namespace pintoc::internal
{
namespace
{
std::vector<unsigned int> once_each(const TimeGrid &grid)
{
  std::vector<unsigned int> halvings(grid.n_steps(), 1);
  return halvings;
}

/// The step that a @p failure names is cut into eight. Every third attempt halves all others too.
std::vector<unsigned int> halvings_after(const ExcSolveFailed &failure, const TimeGrid &grid,
                                         const unsigned int attempt)
{
  const std::string message = failure.what(), mark = "failed in step ";
  const std::size_t place = message.find(mark);
  const std::size_t step =
    place == std::string::npos ? 0 : std::strtoul(&message[place + mark.size()], nullptr, 10);
  if (step == 0 || step > grid.n_steps())
    return once_each(grid);
  std::vector<unsigned int> halvings(grid.n_steps(), attempt % 3 == 0 ? 1 : 0);
  halvings[step - 1] = 3;
  return halvings;
}
} // namespace

void ControlJob::solve_to_accuracy(ResultFiles &files)
{
  // A step that cannot be solved may just be too long.
  constexpr unsigned int most_retries = 9;
  for (unsigned int retries = 0;;)
  {
    StepVerdict verdict;
    try
    {
      solve_with_regularization(files);
      if (summary.interrupted || !summary.failure.empty())
        return;
      verdict = settings.control.is_absent() ? judge_by_state() : judge_by_objective();
    }
    catch (const ExcSolveFailed &failure)
    {
      const std::vector<double> halved =
        halved_steps(problem->grid.time, halvings_after(failure, problem->grid.time, ++retries));
      if (retries > most_retries || !obstacle_to(halved).empty())
        throw;
      console.line(text("\nA solve has failed on ", summary.steps, " steps. Going on with ",
                        halved.size() - 1, "."));
      move_to_steps(halved, false);
      continue;
    }
    const std::string estimate = text(std::setprecision(2), "the estimated relative error on ",
                                      summary.steps, " steps is ", verdict.error);
    if (verdict.halvings.empty())
      return console.line("\nTime/Accuracy is met: " + estimate + ".");

    const std::vector<double> breakpoints = halved_steps(problem->grid.time, verdict.halvings);
    if (const std::string obstacle =
          verdict.obstacle.empty() ? obstacle_to(breakpoints) : verdict.obstacle;
        !obstacle.empty())
    {
      summary.warnings.push_back(
        text("Time/Accuracy: it is not met, since ", obstacle, ": ", estimate, "."));
      return;
    }
    console.line(
      text("\nTime/Accuracy: ", estimate, ". Going on with ", breakpoints.size() - 1, "."));
    move_to_steps(breakpoints, settings.optimizer.max_iterations > 0 && !summary.all_at_once);
  }
}

ControlJob::StepVerdict ControlJob::judge_by_objective()
{
  const TimedScope as_output(summary.output_seconds), as_estimate(summary.estimate_seconds);
  // A solve on halved steps does not tell which of them are to blame.
  earlier.auxiliary.solves += settings.is_inverse() ? 1 : 0;
  std::vector<double> errors =
    settings.is_inverse()
      ? std::vector<double>(
          summary.steps, change_on_halved_steps(*problem, summary.optimizer->value) / summary.steps)
      : estimate_time_errors(*problem);
  for (double &error : errors)
    error = std::abs(error);
  const double sum = std::accumulate(errors.begin(), errors.end(), 0.),
               value = summary.optimizer->value;
  AssertThrow(
    std::isfinite(sum),
    ExcInput("Time/Accuracy: the coefficients or data are not finite between the nodes."));
  const double allowed =
    std::max(*settings.accuracy * std::abs(value), noise_in_objective(*problem, summary));

  // If J has changed by more than the last estimate, this one is likely too low as well.
  const std::optional<GridResult> last =
    std::exchange(last_grid, GridResult{value, sum, summary.steps});
  const double change = last ? std::abs(value - last->value) : 0;
  double error = sum * (last && change > last->error ? std::min(10., change / last->error) : 1);

  StepVerdict verdict;
  if (error > 0.7 * allowed)
    verdict.halvings =
      choose_halvings(errors, 0.4 * allowed / error, problem->grid.rule.size() + 1);
  // The estimate does not see the state pass a bound between the nodes, but halving all steps does.
  else if (settings.objective.has_state_bounds() && settings.optimizer.max_iterations > 0)
  {
    const bool has_halved_all = last && 2 * last->steps == summary.steps;
    error = has_halved_all ? std::max(error, change) : error;
    if (!has_halved_all || change > allowed)
      verdict.halvings = once_each(problem->grid.time);
  }
  verdict.error = error > 0 ? error / std::abs(value) : 0;
  if (summary.optimizer->status == OptimizerStatus::iteration_limit &&
      settings.optimizer.max_iterations > 0)
    verdict.obstacle = "the optimizer has not converged";
  return verdict;
}

ControlJob::StepVerdict ControlJob::judge_by_state()
{
  const std::vector<double> breakpoints = halved_steps(problem->grid.time);
  if (!steps_fit(3 * summary.steps))
    return {HUGE_VAL, once_each(problem->grid.time),
            "the solve on halved steps that estimates the error does not fit into memory"};
  Case halved(settings, ranks, breakpoints, problem.get());
  halved.prepare(problem->functional_settings);
  halved.functional->value(halved.control);
  earlier.state += halved.functional->state_solver().statistics();
  const StateErrors errors = compare_states(*problem, halved);

  // The halved steps have an error too: half as large where the order has fallen to 1.
  StepVerdict verdict{2 * errors.overall};
  if (verdict.error > *settings.accuracy)
    verdict.halvings = choose_halvings(errors.by_step, 0.5 * *settings.accuracy / verdict.error,
                                       problem->grid.rule.size() + 1);
  if (errors.overall <= settings.functional.solver.tolerance)
    verdict.obstacle = "Time/Tolerance allows no more";
  return verdict;
}

bool ControlJob::steps_fit(const unsigned int n_steps) const
{
  CaseSettings longer = settings;
  longer.steps = n_steps;
  return fits_into_memory(summary.all_at_once ? expected_memory_all_at_once(longer, ranks)
                                              : expected_memory(longer, ranks),
                          ranks.all());
}

std::string ControlJob::obstacle_to(const std::vector<double> &breakpoints) const
{
  if (std::string obstacle = obstacle_to_steps(breakpoints, settings.steps); !obstacle.empty())
    return obstacle;
  const std::size_t n_steps = breakpoints.size() - 1;
  return steps_fit(n_steps + summary.steps / 2) ? "" : "more steps would not fit into memory";
}

void ControlJob::move_to_steps(const std::vector<double> &breakpoints, const bool keeps_control)
{
  begin_round();
  restart_regularization();
  record.penalty.clear();
  problem->all_at_once.reset();
  problem->functional.reset();
  problem->coarse_model.reset();
  auto next = std::make_unique<Case>(settings, ranks, breakpoints, problem.get());
  if (keeps_control)
    carry_control_over(*problem, *next);
  problem = std::move(next);

  summary.steps = problem->grid.time.n_steps();
  change_reason.clear();
  choice.emplace(*problem);
  choice->is_all_at_once = choice->is_all_at_once || summary.all_at_once;
  console.begin_table(settings, choice->is_all_at_once);
}
} // namespace pintoc::internal
