#include <pintoc/internal/base/phases.h>

#include "driver/job.h"
#include "driver/memory.h"
#include "driver/settings/parameter_names.h"

#include <iomanip>
#include <utility>

namespace pintoc::internal
{
namespace
{
std::string stall_message(const OptimizerState &state, const OptimizerSettings &settings)
{
  const double progress = state.gradient_norm / state.initial_gradient_norm;
  const std::string lead = text("The line search found no lower objective in optimizer iteration ",
                                state.iteration + 1, ", with the gradient at ", progress,
                                " of its first norm. The results are those of the last iterate. ");
  if (!state.trial_failure.empty())
    return lead + "A trial failed. " + with_parameter_names(state.trial_failure);
  if (progress <= settings.gradient_tolerance)
    return lead +
           "It cannot be shown that J is at its minimum: the problem is too badly "
           "conditioned. Try a larger Objective/Control cost or smaller weights, and Radau nodes.";
  return lead + "The gradient is no more accurate than that: try a tighter Time/Tolerance, "
                "Radau nodes, or a looser Optimizer/Gradient tolerance.";
}

std::string all_at_once_failure(const OptimizerState &state, const RunSummary &summary)
{
  const std::string end = " The results are those of the last iterate.";
  if (state.status == OptimizerStatus::stalled)
    return text("The all-at-once formulation found no better state in iteration ", state.iteration,
                ". Check that the reaction is smooth and finite, or try more Time/Steps.", end);
  if (state.status != OptimizerStatus::infeasible)
    return "";
  if (!summary.state_violation)
    return "No control was found that keeps the state finite. Widen Control/Lower bound and Upper "
           "bound, or let the control act on more of the domain." +
           end;
  return text(std::setprecision(3),
              "The bounds on the state cannot be met (Objective/State lower bound, State upper "
              "bound): no admissible "
              "control was found that keeps the state within them. It passes one by ",
              *summary.state_violation, ".", end);
}
} // namespace

/// A resumed run goes on as it was, unless a parameter asks for the all-at-once formulation.
void Job::choose_formulation()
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

bool Job::may_change_formulation() const
{
  return choice->may_change && record.earlier_iterations == 0;
}

/// The other formulation needs iterations of its own.
bool Job::crawls(const OptimizerState &state) const
{
  return may_change_formulation() && state.status == OptimizerStatus::running &&
         state.iteration >= choice->patience &&
         state.iteration + 100 <= settings.optimizer.max_iterations;
}

void Job::solve(ResultFiles &files)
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
  console.begin_table(*problem, !began_all_at_once);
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

void Job::solve_all_at_once(ResultFiles &files)
{
  ReducedFunctionalSettings chosen = settings.functional;
  problem->prepare(chosen);
  problem->pose_all_at_once();
  summary.all_at_once = summary.preconditioned = true;
  AllAtOnce<DistributedVector> &method = *problem->all_at_once;
  method.after_iteration = [&](const OptimizerState &state, const Case::Control &)
  { report_iteration(state, files); };
  minimize([&] { return method.minimize(problem->control, record.memory); });
  if (summary.interrupted)
    return;
  OptimizerState &outcome = *summary.optimizer;
  summary.failure = all_at_once_failure(outcome, summary);
  if (const std::string fault = problem->fault(); !fault.empty())
    summary.failure =
      "The all-at-once formulation has ended at a state for which the equation has no meaning. " +
      fault;
  if (outcome.status == OptimizerStatus::converged &&
      settings.optimizer.gradient_tolerance > 1.001e-3)
    record.memory.state->status = outcome.status = OptimizerStatus::gradient_tolerance;
}

/// With Time/Sweeper = automatic, goes on with the implicit sweeper where an explicit reaction
/// fails.
void Job::solve_reduced(ResultFiles &files)
{
  ReducedFunctionalSettings chosen = settings.functional;
  const bool is_direct = chosen.solver.integrator == Integrator::direct;
  const Equation<DistributedVector> &equation = problem->grid.equation;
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
  if (!problem->grid.time.ownership().is_cyclic())
    console.line("The time ranks now take turns. " + advice);
  refuse_unless_it_fits(expected_memory_with_both_integrators(settings, ranks), ranks.all(),
                        advice);
}

void Job::optimize(const ReducedFunctionalSettings &chosen, ResultFiles &files)
{
  problem->spend_iterations(record.earlier_iterations);
  problem->prepare(chosen);
  summary.all_at_once = false;
  summary.preconditioned = problem->functional->has_preconditioner();
  step_iterations.watch(*problem->functional);
  problem->optimizer.after_iteration = [&](const OptimizerState &state, const Case::Control &)
  { report_iteration(state, files); };
  minimize(
    [&]
    {
      return summary.is_simulation
               ? simulate(files)
               : problem->optimizer.minimize(*problem->functional, problem->control, record.memory);
    });
  if (!summary.optimizer)
    return;
  if (summary.optimizer->status == OptimizerStatus::stalled)
    summary.failure = stall_message(*summary.optimizer, settings.optimizer);
  // Only an evaluation gets here with bounds on the state, and it knows nothing of them.
  if (summary.optimizer->status == OptimizerStatus::converged && summary.state_violation > 0.)
    record.memory.state->status = summary.optimizer->status = OptimizerStatus::iteration_limit;
}

OptimizerState Job::simulate(ResultFiles &files)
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

void Job::minimize(const std::function<OptimizerState()> &run)
{
  if (!options.check_gradient)
    problem->before_each_solve([this] { stop_if_due(); });
  stop_policy.begin_solves();
  summary.setup_seconds =
    earlier.wall_seconds + watch.seconds() - summary.optimization_seconds - summary.output_seconds;

  const PhaseScope phase(Phase::optimizer, Phase::outside);
  const OptimizerState outcome = run();
  summary.interrupted = outcome.status == OptimizerStatus::interrupted;
  checkpoint_is_current = checkpoint_is_current && outcome.status == summary.optimizer->status;
  if (record.memory.state)
    summary.optimizer = counted(outcome);
  if (!summary.interrupted)
    summary.state_violation = problem->state_violation();
}
} // namespace pintoc::internal
