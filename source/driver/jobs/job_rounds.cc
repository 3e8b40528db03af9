#include <pintoc/internal/base/phases.h>
#include <pintoc/internal/optimization/stopping_rule.h>
#include <pintoc/optimization/discrepancy.h>

#include "driver/jobs/job.h"
#include "driver/memory.h"
#include "driver/results/fit_tables.h"
#include "driver/settings/parameter_names.h"
#include "space/extent.h"

#include <iomanip>

namespace pintoc::internal
{
namespace
{
std::string stall_message(const OptimizerState &state, const CaseSettings &settings)
{
  const double progress = state.gradient_norm / state.initial_gradient_norm;
  const std::string lead = text("The line search found no lower objective in optimizer iteration ",
                                state.iteration + 1, ", with the gradient at ", progress,
                                " of its first norm. The results are those of the last iterate. ");
  if (!state.trial_failure.empty())
    return lead + "A trial failed. " + with_parameter_names(state.trial_failure);
  if (!settings.control.kind->is_a_field())
    return lead + "Try first guesses that are nearer to the truth, or bounds on the parameters.";
  if (progress <= settings.optimizer.gradient_tolerance)
    return lead +
           "It cannot be shown that J is at its minimum: the problem is too badly "
           "conditioned. Try a larger Objective/Control cost or smaller weights, and Radau nodes.";
  return lead + "The gradient is no more accurate than that: try a tighter Time/Tolerance, "
                "Radau nodes, or a looser Optimizer/Gradient tolerance.";
}

} // namespace

/**
 * A first gradient shows how large a cost would leave the unknown near 0. A field that is constant
 * in time is mainly to be smooth: its own square counts only for waves ten times the domain's size.
 */
void Job::choose_first_costs()
{
  ObjectiveSettings &objective = settings.objective;
  if (settings.lacks_costs)
  {
    objective.control_cost = 0;
    double curvature = 1;
    try
    {
      curvature = least_curvature();
    }
    catch (const ExcSolveFailed &)
    {
      // The minimization tries other ways to solve, and reports if those fail too.
    }
    retire_solvers();
    objective.control_cost = curvature > 0 && std::isfinite(curvature) ? curvature / 10 : 1;
    if (const double size = diameter_of(grid().space);
        settings.control.kind->is_constant_in_time() && size > 0)
    {
      objective.smoothness_cost = *objective.control_cost * size * size / 100;
      *objective.control_cost /= 1e4;
    }
  }
  restart_regularization();
}

/// A search that has failed may have had the steps to blame, and begins where it began before.
void Job::restart_regularization()
{
  if (!settings.scales_costs)
    return;
  std::map<std::string, double> &numbers = record.regularization;
  const auto verdict = static_cast<DiscrepancySearch::Verdict>(numbers["verdict"]);
  const bool has_failed = verdict == DiscrepancySearch::Verdict::always_above;
  numbers = {
    {"control cost", has_failed ? numbers["control cost"] : *settings.objective.control_cost},
    {"smoothness cost",
     has_failed ? numbers["smoothness cost"] : settings.objective.smoothness_cost}};
  std::vector<std::string> &warnings = summary.warnings;
  warnings.erase(std::remove_if(warnings.begin(), warnings.end(),
                                [](const std::string &warning)
                                { return warning.rfind("Objective/Regularization", 0) == 0; }),
                 warnings.end());
}

void Job::solve_with_regularization(ResultFiles &files)
{
  if (!settings.scales_costs)
    return solve_with_costs(files);
  using Verdict = DiscrepancySearch::Verdict;
  ObjectiveSettings &objective = settings.objective;
  std::map<std::string, double> &numbers = record.regularization;
  if (numbers.empty())
    choose_first_costs();
  const std::size_t n_readings = objective.sensors.n_readings();
  const auto go_on = [&]
  {
    OptimizerMemory<Trajectory<DistributedVector>> before = std::move(record.memory);
    begin_round();
    record.memory.numbers[earlier_gradient_name] =
      std::max(before.numbers[earlier_gradient_name], before.state->initial_gradient_norm);
    // What the low-rank method has learned of the misfit holds for any costs.
    if (settings.optimizer.method == DescentMethod::low_rank)
      record.memory.points = std::move(before.points);
  };
  for (DiscrepancySearch search(numbers, n_readings);; go_on())
  {
    objective.control_cost = search.factor() * numbers["control cost"];
    objective.smoothness_cost = search.factor() * numbers["smoothness cost"];
    const std::string costs =
      text(std::setprecision(4), "Control cost = ", *objective.control_cost,
           objective.smoothness_cost > 0
             ? text(std::setprecision(4), " and Smoothness cost = ", objective.smoothness_cost)
             : "");
    solve_with_costs(files);
    if (summary.interrupted || settings.optimizer.max_iterations == 0)
      return;
    const double misfit = chi_square(*objective.sensors.data, predictions());
    const std::string finding = text(std::setprecision(5), "chi^2 = ", misfit, " for ", n_readings,
                                     " readings, with ", costs);
    if (!has_converged())
      return summary.warnings.push_back(
        "Objective/Regularization: the search has ended early, since a minimization has not "
        "converged. It stands at " +
        finding + ".");

    // A resumed run that had ended comes to the same end.
    if (numbers["verdict"] == 0)
      numbers["verdict"] = static_cast<double>(search.judge(misfit));
    const auto verdict = static_cast<Verdict>(numbers["verdict"]);
    checkpoint_is_current = false;
    console.line(
      text("\nDiscrepancy principle: ", finding, ".",
           verdict == Verdict::levelled_off ? " Smaller costs would only fit noise." : ""));
    if (verdict == Verdict::always_below)
      summary.warnings.push_back("Objective/Regularization: the data are met within their sigmas "
                                 "however large the costs are: " +
                                 finding + ".");
    if (verdict == Verdict::always_above)
      summary.warnings.push_back(
        "Objective/Regularization: no costs meet the data within their sigmas, so those are too "
        "small or the model does not fit. The search has ended at " +
        finding + ".");
    if (verdict != Verdict::go_on)
      return;
  }
}

void Job::solve_reduced(ResultFiles &files)
{
  ReducedFunctionalSettings chosen = settings.functional;
  const bool is_direct = chosen.solver.integrator == Integrator::direct;
  const Equation<DistributedVector> &equation = grid().equation;
  const bool has_fallback =
    settings.automatic_sweeper && !equation.varying_mass.apply &&
    (equation.explicit_function || (is_direct && equation.direct.are_approximate)) &&
    (is_direct ? settings.automatic_integrator : chosen.solver.integrator == Integrator::pfasst);
  ReducedFunctionalSettings fallback = chosen;
  fallback.solver.integrator = Integrator::pfasst;
  fallback.solver.sweeper = SweeperType::implicit;
  if (has_fallback && record.implicit_sweeper)
  {
    if (is_direct)
      check_room_for_sweeps();
    return optimize(fallback, files);
  }
  // A direct step that takes more iterations than this is slower than implicit sweeps.
  if (has_fallback && is_direct && !equation.direct.are_approximate)
    chosen.solver.max_iterations = 60;
  std::string first_failure;
  try
  {
    optimize(chosen, files);
    if (!has_fallback || summary.failure.empty() || summary.optimizer->trial_failure.empty())
      return;
  }
  catch (const ExcSolveFailed &error)
  {
    if (!has_fallback)
      throw;
    first_failure = error.what();
  }
  console.line(text(is_direct ? "The direct integrator" : "The imex sweeper",
                    " cannot solve a step. Going on with Time/Sweeper = implicit."));
  if (is_direct)
    check_room_for_sweeps();
  retire_solvers();
  record.implicit_sweeper = true;
  try
  {
    optimize(fallback, files);
  }
  catch (const ExcSolveFailed &)
  {
    if (record.memory.state || first_failure.empty())
      throw;
    throw ExcSolveFailed(first_failure + " The implicit one was tried, and fails too.");
  }
}

void Job::retire_solvers()
{
  take_stock();
  earlier.state = summary.state;
  earlier.adjoint = summary.adjoint;
  earlier.auxiliary = summary.auxiliary;
  earlier.coarse_model = summary.coarse_model;
  summary.failure.clear();
}

/// The steps keep their owners, and the direct integrator's factorizations stay in memory.
void Job::check_room_for_sweeps()
{
  const std::string advice = "Set Time/Sweeper = implicit from the start.";
  if (!grid().time.ownership().is_cyclic())
    console.line("The time ranks now take turns. " + advice);
  refuse_unless_it_fits(expected_memory_with_both_integrators(settings, ranks), ranks.all(),
                        advice);
}

void Job::begin_round()
{
  retire_solvers();
  record.memory = {};
  if (summary.optimizer && !settings.control.is_absent())
    record.coarser_iterations = summary.optimizer->iteration + 1;
  record.earlier_iterations = 0;
  checkpoint_is_current = false;
  console.begin_table(settings, summary.all_at_once);
}

bool Job::has_converged() const
{
  return !summary.interrupted && summary.failure.empty() &&
         (summary.optimizer->status == OptimizerStatus::converged ||
          summary.optimizer->status == OptimizerStatus::gradient_tolerance);
}

void Job::minimize(const std::function<OptimizerState(const std::function<void()> &)> &run)
{
  stop_policy.begin_solves();
  summary.setup_seconds =
    earlier.wall_seconds + watch.seconds() - summary.optimization_seconds - summary.output_seconds;
  const PhaseScope phase(Phase::optimizer, Phase::outside);
  const OptimizerState outcome =
    run(options.check_gradient ? nullptr : std::function<void()>([this] { stop_if_due(); }));
  summary.interrupted = outcome.status == OptimizerStatus::interrupted;
  checkpoint_is_current = checkpoint_is_current && outcome.status == summary.optimizer->status;
  if (record.memory.state)
    summary.optimizer = counted(outcome);
  if (outcome.status == OptimizerStatus::stalled && !summary.all_at_once)
    summary.failure = stall_message(*summary.optimizer, settings);
}
} // namespace pintoc::internal
