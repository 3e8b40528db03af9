#include "driver/jobs/control_job.h"

#include "driver/estimates/assessment.h"
#include "driver/gradient_check.h"
#include "driver/memory.h"
#include "driver/problem/derivative_check.h"
#include "driver/results/case_checkpoint.h"

namespace pintoc::internal
{
ControlJob::ControlJob(const JobOrder &order)
  : Job(order),
    problem(std::make_unique<Case>(
      settings, ranks, options.resume ? checkpoint.breakpoints() : std::vector<double>()))
{
  if (options.resume)
    record = read_checkpoint(checkpoint, *problem);
  take_up_record();
  choose_formulation();
  summary.all_at_once = choice->is_all_at_once;
  summary.preconditioned = summary.all_at_once || (problem->functional->has_preconditioner() &&
                                                   !settings.preconditions_by_smoothness());
  console.describe(*problem, *choice,
                   summary.all_at_once ? expected_memory_all_at_once(settings, ranks) : bytes);
  announce_start();
}

double ControlJob::least_curvature()
{
  problem->prepare(settings.functional);
  auto &functional = *problem->functional;
  const double value = functional.value(problem->control);
  Case::Control gradient;
  functional.gradient(problem->control, gradient);
  return functional.inner_product(gradient, gradient) / (2 * value);
}

void ControlJob::report_iteration(const OptimizerState &state, ResultFiles &files)
{
  // Without this, a wrong derivative would let a wrong gradient vanish.
  if (state.iteration == 0 || state.status != OptimizerStatus::running)
    DerivativeCheck(settings.problem, problem->grid).along(problem->field("state"));
  note_iteration(state, files);
  if (crawls(state))
    throw ExcInterrupted(change_reason =
                           text("has not converged in ", state.iteration, " iterations"));
}

void ControlJob::count_work()
{
  if (!problem->functional)
    return;
  summary.state += problem->functional->state_solver().statistics();
  summary.adjoint += problem->functional->adjoint_solver().statistics();
  summary.auxiliary += problem->functional->auxiliary_statistics();
  if (problem->all_at_once)
  {
    summary.state += problem->all_at_once->statistics(Direction::forward);
    summary.adjoint += problem->all_at_once->statistics(Direction::backward);
  }
  if (problem->coarse_model)
    (summary.coarse_model += problem->coarse_model->state_solver().statistics()) +=
      problem->coarse_model->adjoint_solver().statistics();
}

std::vector<CheckpointTable> ControlJob::checkpoint_tables()
{
  return internal::checkpoint_tables(*problem, record);
}

void ControlJob::end_minimization()
{
  problem->before_each_solve(nullptr);
  if (problem->all_at_once && !problem->all_at_once->state_is_solved())
    summary.warnings.emplace_back(
      "Output/Fields: the equation cannot be integrated for the last control. The state and J are "
      "those of the optimizer's iterate, which does not solve it.");
  summary.control_error = problem->control_error();
  if (problem->all_at_once)
    step_iterations.read(*problem->all_at_once);
}

void ControlJob::test_gradient()
{
  check_gradient(*problem, console, summary);
}

void ControlJob::assess()
{
  assess_result(*problem, summary, earlier.auxiliary.solves);
}

std::unique_ptr<Job> make_control_job(const JobOrder &order)
{
  return std::make_unique<ControlJob>(order);
}
} // namespace pintoc::internal
