#include "driver/jobs/control_job.h"
#include "driver/settings/parameter_names.h"

#include <iomanip>
#include <utility>

namespace pintoc::internal
{
std::string ControlJob::bounds_failure() const
{
  const std::string end = " The results are those of the last iterate.";
  if (!summary.state_violation)
    return "No control was found that keeps the state finite. Widen Control/Lower bound and Upper "
           "bound, or let the control act on more of the domain." +
           end;
  return text(std::setprecision(3),
              "The bounds on the state cannot be met (Objective/State lower bound, State upper "
              "bound): no admissible control was found that keeps the state within them. It passes "
              "one by ",
              *summary.state_violation, ".", end);
}

/// A resumed run goes on as it was, unless a parameter asks for the all-at-once formulation.
void ControlJob::choose_formulation()
{
  choice.emplace(*problem);
  if (!record.memory.states.empty())
  {
    const std::string name = settings.optimizer.max_iterations == 0 ? "Optimizer/Maximum iterations"
                                                                    : setting_for_reduced(settings);
    AssertThrow(name.empty(),
                ExcInput(name + ": its value needs the reduced formulation, but the checkpoint is "
                                "from the all-at-once one."));
    choice->may_change = choice->may_change && choice->is_all_at_once;
    if (!std::exchange(choice->is_all_at_once, true))
      choice->reason = "the checkpoint is from it";
  }
  else if ((record.memory.state || record.earlier_iterations > 0) && choice->is_all_at_once &&
           settings.formulation == Formulation::automatic && !settings.objective.has_state_bounds())
  {
    choice->is_all_at_once = false;
    choice->may_change = true;
  }
}

bool ControlJob::may_change_formulation() const
{
  return choice->may_change && record.earlier_iterations == 0;
}

/// The other formulation needs iterations of its own.
bool ControlJob::crawls(const OptimizerState &state) const
{
  return may_change_formulation() && state.status == OptimizerStatus::running &&
         state.iteration >= choice->patience &&
         state.iteration + 100 <= settings.optimizer.max_iterations;
}

void ControlJob::solve(ResultFiles &files)
{
  const bool began_all_at_once = choice->is_all_at_once;
  std::string first_failure;
  try
  {
    began_all_at_once ? solve_all_at_once(files) : solve_reduced(files);
    if (may_change_formulation() && !summary.failure.empty())
      change_reason = "has stalled";
  }
  catch (const ExcSolveFailed &error)
  {
    // Without the target, which takes a solve of its own, no formulation can start.
    if (!may_change_formulation() || !problem->functional)
      throw;
    first_failure = error.what();
    change_reason = "has failed";
  }
  if (change_reason.empty())
    return;

  const auto name = [](const bool all_at_once) { return all_at_once ? "all at once" : "reduced"; };
  console.line(text("The formulation '", name(began_all_at_once), "' ", change_reason,
                    ". Going on with Optimizer/Formulation = ", name(!began_all_at_once), "."));
  console.begin_table(settings, !began_all_at_once);
  retire_solvers();
  choice->may_change = summary.interrupted = false;
  if (began_all_at_once)
  {
    record.earlier_iterations = record.memory.state ? record.memory.state->iteration + 1 : 0;
    record.memory = {};
  }
  try
  {
    began_all_at_once ? solve_reduced(files) : solve_all_at_once(files);
    if (!summary.failure.empty() && !first_failure.empty())
      summary.failure +=
        " The other formulation had failed before. " + with_parameter_names(first_failure);
  }
  catch (const ExcSolveFailed &)
  {
    if (first_failure.empty())
      throw;
    throw ExcSolveFailed(
      text(first_failure, " The formulation '", name(!began_all_at_once), "' fails as well."));
  }
}

void ControlJob::solve_all_at_once(ResultFiles &files)
{
  ReducedFunctionalSettings chosen = settings.functional;
  problem->prepare(chosen);
  problem->pose_all_at_once();
  summary.all_at_once = summary.preconditioned = true;
  AllAtOnce<DistributedVector> &method = *problem->all_at_once;
  method.after_iteration = [&](const OptimizerState &state, const Case::Control &)
  { report_iteration(state, files); };
  minimize_case([&] { return method.minimize(problem->control, record.memory); });
  if (summary.interrupted)
    return;
  OptimizerState &outcome = *summary.optimizer;
  if (outcome.status == OptimizerStatus::stalled)
    summary.failure =
      text("The all-at-once formulation found no better state in iteration ", outcome.iteration,
           ". Check that the reaction is smooth and finite, or try more Time/Steps. "
           "The results are those of the last iterate.");
  if (outcome.status == OptimizerStatus::infeasible)
    summary.failure = bounds_failure();
  if (const std::string fault = problem->fault(); !fault.empty())
    summary.failure =
      "The all-at-once formulation has ended at a state for which the equation has no meaning. " +
      fault;
  if (outcome.status == OptimizerStatus::converged &&
      settings.optimizer.gradient_tolerance > 1.001e-3)
    record.memory.state->status = outcome.status = OptimizerStatus::gradient_tolerance;
}

void ControlJob::optimize(const ReducedFunctionalSettings &chosen, ResultFiles &files)
{
  problem->spend_iterations(record.earlier_iterations);
  problem->prepare(chosen);
  summary.all_at_once = false;
  summary.preconditioned =
    problem->functional->has_preconditioner() && !settings.preconditions_by_smoothness();
  step_iterations.watch(*problem->functional);
  show_steps(*problem->functional);
  problem->optimizer.after_iteration = [&](const OptimizerState &state, const Case::Control &)
  { report_iteration(state, files); };
  minimize_case(
    [&]
    {
      return summary.is_simulation
               ? simulate(files)
               : problem->optimizer.minimize(*problem->functional, problem->control, record.memory);
    });
  if (!summary.optimizer)
    return;
  // A mere evaluation knows nothing of bounds on the state.
  if (settings.optimizer.max_iterations == 0 &&
      summary.optimizer->status == OptimizerStatus::converged && summary.state_violation > 0.)
    record.memory.state->status = summary.optimizer->status = OptimizerStatus::iteration_limit;
}

OptimizerState ControlJob::simulate(ResultFiles &files)
{
  OptimizerState state;
  try
  {
    state.value = problem->functional->value(problem->control);
  }
  catch (const ExcInterrupted &)
  {
    state.status = OptimizerStatus::interrupted;
    return state;
  }
  state.status = OptimizerStatus::converged;
  report_iteration(record.memory.state.emplace(state), files);
  return state;
}

void ControlJob::minimize_case(const std::function<OptimizerState()> &run)
{
  minimize(
    [&](const std::function<void()> &before_solve)
    {
      problem->before_each_solve(before_solve);
      return run();
    });
  if (!summary.interrupted)
    summary.state_violation = problem->state_violation();
}
} // namespace pintoc::internal
