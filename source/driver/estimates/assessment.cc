#include "driver/estimates/assessment.h"

#include <pintoc/internal/base/collective.h>

#include "driver/estimates/error_estimates.h"
#include "driver/estimates/finer_solves.h"
#include "driver/memory.h"
#include "driver/results/fit_tables.h"
#include "driver/settings/parameter_names.h"

#include <cmath>
#include <iomanip>
#include <numeric>

namespace pintoc::internal
{
namespace
{
/// The terms of an objective at the latest state, without the squared norm of the control.
struct TermValues
{
  TermValues(const Case &problem, const Objective<DistributedVector> &given)
  {
    const ReducedFunctional<DistributedVector> &functional = *problem.functional;
    const TimeGrid &time = problem.grid.time;
    Objective<DistributedVector> all;
    all += given;
    const auto integrate = [&](const auto &terms, const Trajectory<DistributedVector> &argument)
    {
      for (const auto &term : terms)
        integrals += functional.integrate([&](const TimePoint &point)
                                          { return term.value(point, argument[point]); });
    };
    integrate(all.running_terms, problem.state());
    integrate(all.control_terms, problem.control);
    if (time.owns(time.n_steps() - 1))
      for (const TerminalTerm<DistributedVector> &term : all.terminal_terms)
        terminal += term.value(problem.state()[functional.time_points().back()]);
    terminal = sum_over(time.communicator().time(), terminal);
  }

  double integrals = 0, terminal = 0;
};

/// Runs one estimate, and warns with the name of @p parameter if it is large or cannot be had.
std::optional<double> judged(const double noise, const std::function<double()> &estimate,
                             const std::string &cause, const std::string &parameter,
                             const std::string &advice, RunSummary &summary)
{
  double error = 0;
  try
  {
    error = estimate();
    AssertThrow(std::isfinite(error), ExcInput("The reaction or the boundary data are not finite "
                                               "between the points of the grid."));
  }
  catch (const Error &obstacle)
  {
    summary.warnings.push_back(text("Output/Error estimates: there is none for the error from ",
                                    cause, ". ", with_parameter_names(obstacle.what())));
    return std::nullopt;
  }

  const double value = std::abs(summary.optimizer->value);
  if (std::abs(error) > 0.01 * value + noise)
    summary.warnings.push_back(
      text(parameter, ": J's error from ", cause, " is ",
           std::abs(error) < value ? text("about ", std::lround(100 * std::abs(error) / value), "%")
                                   : "as large as J, or larger",
           ". ", advice));
  return error;
}
} // namespace

ObjectiveParts objective_parts(const Case &problem, const double value)
{
  const TermValues tracking(problem, problem.tracking_terms);
  ObjectiveParts parts{tracking.integrals, tracking.terminal,
                       0.5 * *problem.settings.objective.control_cost *
                         problem.functional->inner_product(problem.control, problem.control)};
  double integrals = parts.tracking + parts.control;
  double terminal = parts.terminal;
  for (const auto &[name, objective] : problem.further_terms)
  {
    const TermValues term(problem, objective);
    parts.further[name] = term.integrals + term.terminal;
    integrals += term.integrals;
    terminal += term.terminal;
  }
  if (!problem.smoothness.control_terms.empty())
    integrals += parts.further["smoothness"] = TermValues(problem, problem.smoothness).integrals;
  if (const auto &data = problem.settings.objective.sensors.data)
    integrals += parts.further["sensors"] =
      chi_square(*data, problem.functional->predictions()) / 2;
  if (problem.optimizer.sparsity_cost != 0)
    parts.sparsity = std::max(0., value - integrals - terminal);
  return parts;
}

double noise_in_objective(const Case &problem, const RunSummary &summary)
{
  const ErrorBounds noise = problem.all_at_once
                              ? ErrorBounds{0, summary.optimizer->gap, 0}
                              : problem.functional->error_bounds().value_or(ErrorBounds());
  return noise.rounding_error + noise.solver_error;
}

std::vector<std::string> input_warnings(const CaseSettings &settings, const SpaceTimeGrid &grid)
{
  const TimeGrid &time = grid.time;
  std::vector<double> times;
  for (const double fraction : {0., 0.1372, 0.3819, 0.618, 0.8541, 1.})
    times.push_back(fraction * time.end_time());
  std::vector<std::string> warnings = grid.space.data_warnings(times);
  if (const auto &readings = settings.objective.sensors.data)
    for (const std::string &doubt : readings->doubts)
      warnings.push_back("Objective/Sensor file: " + doubt);

  for (const DataFile *data :
       {&settings.problem.initial_state_file, &settings.objective.target_file,
        &settings.control.initial_guess_file})
    for (std::string &warning : data->warnings(time.communicator().all()))
      warnings.push_back(std::move(warning));
  std::transform(warnings.begin(), warnings.end(), warnings.begin(), with_parameter_names);
  return warnings;
}

void warn_of_early_end(const CaseSettings &settings, RunSummary &summary)
{
  const OptimizerState &state = *summary.optimizer;
  const std::string distance =
    state.gap < std::abs(state.value)
      ? text(std::setprecision(2), "J may lie up to ", state.gap, " above its minimum.")
      : "J may lie far above its minimum.";
  if (state.status == OptimizerStatus::iteration_limit && settings.optimizer.max_iterations > 0)
    summary.warnings.push_back(text("Optimizer/Maximum iterations: the limit of ",
                                    settings.optimizer.max_iterations, " was reached. ", distance));
  if (state.status == OptimizerStatus::gradient_tolerance)
    summary.warnings.push_back(
      "Optimizer/Gradient tolerance: it is met, but too loose to show convergence. " + distance);
}

void judge_errors(const CaseSettings &settings, const std::function<double()> &in_time,
                  const std::function<double()> &in_space, double noise, RunSummary &summary)
{
  // J is half of chi^2, and a change of that by a tenth moves nothing by a third of its deviation.
  if (const auto &data = settings.objective.sensors.data; data && data->has_sigmas)
    noise += 0.05;
  summary.time_error =
    judged(noise, in_time, "the time steps", "Time/Steps", "Take more steps.", summary);
  const bool spectral = settings.space.backend == SpaceSettings::Backend::spectral;
  summary.space_error =
    judged(noise, in_space, "the mesh", spectral ? "Space/Points" : "Space/Refinements",
           spectral ? "Take more points." : "Refine the mesh, or raise the degree.", summary);
}

void assess_result(const Case &problem, RunSummary &summary, std::uint64_t &n_solves)
{
  const CaseSettings &settings = problem.settings;
  if (settings.has_objective)
    summary.objective_parts = objective_parts(problem, summary.optimizer->value);
  warn_of_early_end(settings, summary);
  if (!settings.output.error_estimates || settings.control.is_absent())
    return;

  const auto in_time = [&]
  {
    if (settings.is_inverse())
      return change_on_halved_steps(problem, summary.optimizer->value);
    const std::vector<double> errors = estimate_time_errors(problem);
    return std::accumulate(errors.begin(), errors.end(), 0.);
  };
  const auto in_space = [&]
  {
    const SpaceTimeCommunicator &ranks = problem.grid.time.communicator();
    refuse_unless_it_fits(expected_memory_with_refinement(settings, ranks), ranks.all(),
                          "That is with the richer space of the estimate.");
    return settings.is_inverse() ? change_on_richer_space(problem, summary.optimizer->value)
                                 : estimate_space_error(problem);
  };
  judge_errors(settings, in_time, in_space, noise_in_objective(problem, summary), summary);
  n_solves += settings.is_inverse() ? 2 : 0;
}
} // namespace pintoc::internal
