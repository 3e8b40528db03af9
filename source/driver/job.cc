#include "driver/job.h"

#include <pintoc/internal/base/collective.h>

#include "driver/estimates/assessment.h"
#include "driver/gradient_check.h"
#include "driver/memory.h"
#include "driver/problem/derivative_check.h"
#include "driver/results/field_arrays.h"
#include "driver/results/field_series.h"
#include "driver/results/probes.h"
#include "driver/settings/parameter_names.h"

namespace pintoc::internal
{
Job::Job(const CaseSettings &settings, const RunOptions &options, ProblemIdentity identity,
         const std::filesystem::path &directory, const SpaceTimeCommunicator &ranks,
         std::ostream &log, const Stopwatch &watch)
  : settings(settings), options(options), identity(std::move(identity)), directory(directory),
    ranks(ranks), watch(watch), console(log, ranks.is_root()), checkpoint(directory, ranks),
    stop_policy(options.stop_requested, settings.output.wall_time_limit, watch, ranks.all())
{
  const double bytes = expected_memory(settings, ranks);
  refuse_unless_it_fits(bytes, ranks.all(),
                        "Lower Time/Steps, Time/Nodes, " + settings.space.size_parameters() +
                          " or Optimizer/L-BFGS memory, or use more machines.");
  check_directory();
  if (options.huge_pages)
    prefer_huge_pages(bytes);
  problem = std::make_unique<Case>(
    settings, ranks, options.resume ? checkpoint.breakpoints() : std::vector<double>());
  if (options.resume)
    record = checkpoint.read(*problem);
  earlier = summary;
  if (record.memory.state)
    summary.optimizer = counted(*record.memory.state);
  choose_formulation();
  summary.steps = problem->grid.time.n_steps();
  summary.is_simulation = settings.control.is_absent();
  summary.has_objective = settings.has_objective;
  summary.time_ranks = ranks.n_time_ranks();
  summary.space_ranks = ranks.n_space_ranks();
  summary.unknowns = problem->space->level_sizes().back();
  summary.all_at_once = choice->is_all_at_once;
  summary.preconditioned = summary.all_at_once || problem->functional->has_preconditioner();
  console.describe(*problem, *choice,
                   summary.all_at_once ? expected_memory_all_at_once(settings, ranks) : bytes);
  if (options.resume)
    console.resume(summary);
  summary.warnings = input_warnings(*problem);
  console.warn(summary.warnings);
}

bool Job::is_own_result(const DataFile &data) const
{
  std::error_code ignored;
  const bool same = ranks.is_root() && data.is_set() &&
                    std::filesystem::equivalent(data.file, directory / arrays_file_name, ignored);
  return on_any_rank(ranks.all(), same);
}

void Job::check_directory()
{
  for (const DataFile *data :
       {&settings.problem.initial_state_file, &settings.objective.target_file})
    AssertThrow(!is_own_result(*data),
                ExcInput(data->parameter() +
                         ": this run would replace it. Copy it, or choose another --output."));
  if (options.resume)
    return checkpoint.verify(identity);
  AssertThrow(
    options.overwrite || !checkpoint.exists() ||
      (checkpoint.has_converged() && ResultFiles::are_complete(directory, ranks.all())),
    ExcInput(text("The checkpoint '", checkpoint.path.string(),
                  "' holds a run that can go on. Add --resume for that, or --overwrite to "
                  "discard it, or choose another --output.")));
}

RunSummary Job::validate()
{
  ResultFiles::check_access(directory, ranks.all());
  console.line("The input is valid.");
  return summary;
}

RunSummary Job::execute(const std::string &parameters)
{
  ResultFiles files(directory, ranks.all());
  if (!options.resume && checkpoint.exists())
  {
    console.line("Discarding the checkpoint of an earlier run.");
    checkpoint.remove();
  }
  files.begin(parameters, record.history, is_own_result(settings.control.initial_guess_file));
  try
  {
    ranks.guarded([&] { work(files); });
  }
  catch (const Error &error)
  {
    summary.failure = with_parameter_names(error.what());
    try
    {
      finish(files);
    }
    catch (const ExcWriteFailed &)
    {
      console.line("The summary could not be written either.");
    }
    throw;
  }
  finish(files);
  console.conclude(summary);
  if (!summary.warnings.empty())
    console.line("");
  console.warn(summary.warnings);
  if (summary.interrupted)
    console.line(
      text("\nStopped ", stop_reason, ". --resume goes on from ", checkpoint.path.string()));
  else
    console.line("\nResults are in " + directory.string());
  AssertThrow(summary.failure.empty(), ExcSolveFailed(summary.failure));
  return summary;
}

void Job::work(ResultFiles &files)
{
  settings.accuracy ? solve_to_accuracy(files) : solve(files);
  problem->before_each_solve(nullptr);
  // Writing the results takes time too, in which a job near its end may be killed.
  const bool wanted =
    stop_policy.is_at_risk() || options.resume || settings.output.checkpoint_interval > 0;
  if (summary.interrupted)
    return save();
  // The results may fit onto a disk where the checkpoint does not.
  const std::string unsaved = wanted ? try_to_save() : "";
  if (summary.failure.empty() && !unsaved.empty())
    summary.failure = unsaved + " The results were written.";
  if (record.memory.states.empty())
  {
    record.memory.points.clear();
    record.memory.numbers.clear();
  }
  if (problem->all_at_once && !problem->all_at_once->state_is_solved())
    summary.warnings.emplace_back(
      "Output/Fields: the equation cannot be integrated for the last control. The state and J are "
      "those of the optimizer's iterate, which does not solve it.");
  try
  {
    write_results(files);
  }
  catch (const ExcWriteFailed &error)
  {
    if (options.check_gradient || !try_to_save().empty())
      throw;
    throw ExcWriteFailed(
      text(error.what(), " The control is in the checkpoint: --resume writes the results again."));
  }
  if (options.check_gradient)
    return check_gradient(*problem, console, summary);

  const TimedScope as_output(summary.output_seconds), as_estimate(summary.estimate_seconds);
  assess_result(*problem, summary);
}

void Job::report_iteration(const OptimizerState &state, ResultFiles &files)
{
  // Without this, a wrong derivative would let a wrong gradient vanish.
  if (state.iteration == 0 || state.status != OptimizerStatus::running)
    DerivativeCheck(settings.problem, problem->grid).along(problem->field("state"));

  summary.optimizer = counted(state);
  has_advanced = state.iteration > 0;
  checkpoint_is_current = false;
  take_stock();
  if (!summary.is_simulation)
    console.progress(summary);
  record.history += files.add_history_row(summary);
  const unsigned int interval = settings.output.checkpoint_interval;
  if (interval > 0 && state.iteration % interval == 0)
    save();
  if (crawls(state))
    throw ExcInterrupted(change_reason =
                           text("has not converged in ", state.iteration, " iterations"));
}

OptimizerState Job::counted(OptimizerState state) const
{
  state.iteration += record.earlier_iterations + record.coarser_iterations;
  return state;
}

void Job::stop_if_due()
{
  stop_reason = stop_policy.reason_to_stop(has_advanced);
  // An update's last solves, at full accuracy, come before its row in the history.
  const bool unreported =
    record.memory.state &&
    (!summary.optimizer || counted(*record.memory.state).iteration != summary.optimizer->iteration);
  if (!stop_reason.empty() && !unreported)
    throw ExcInterrupted(stop_reason);
}

void Job::save()
{
  take_stock();
  const Stopwatch saving;
  checkpoint.write(*problem, identity, record);
  checkpoint_is_current = true;
  stop_policy.note_checkpoint(saving.seconds());
  summary.output_seconds += saving.seconds();
}

std::string Job::try_to_save()
{
  try
  {
    if (!checkpoint_is_current)
      save();
    return "";
  }
  catch (const ExcWriteFailed &error)
  {
    return error.what();
  }
}

void Job::write_results(const ResultFiles &files)
{
  const TimedScope timed(summary.output_seconds);
  summary.control_error = problem->control_error();
  if (problem->all_at_once)
    step_iterations.read(*problem->all_at_once);
  files.write_step_iterations(problem->grid.time, step_iterations);
  if (problem->probe)
    summary.probes = write_probes(*problem, directory);
  if (settings.output.writes("hdf5"))
    write_field_arrays(*problem, directory);
  if (settings.output.writes("vtk"))
    write_field_series(*problem, directory);
}

void Job::take_stock()
{
  summary.wall_seconds = earlier.wall_seconds + watch.seconds();
  if (!problem->functional)
    return;
  (summary.state = earlier.state) += problem->functional->state_solver().statistics();
  (summary.adjoint = earlier.adjoint) += problem->functional->adjoint_solver().statistics();
  (summary.auxiliary = earlier.auxiliary) += problem->functional->auxiliary_statistics();
  if (problem->all_at_once)
  {
    summary.state += problem->all_at_once->statistics(Direction::forward);
    summary.adjoint += problem->all_at_once->statistics(Direction::backward);
  }
  summary.coarse_model = earlier.coarse_model;
  if (problem->coarse_model)
    (summary.coarse_model += problem->coarse_model->state_solver().statistics()) +=
      problem->coarse_model->adjoint_solver().statistics();
  summary.optimization_seconds =
    summary.wall_seconds - summary.setup_seconds - summary.output_seconds;
}

void Job::finish(const ResultFiles &files)
{
  take_stock();
  summary.peak_memory_bytes = peak_memory(ranks.all());
  files.write_summary(summary);
}
} // namespace pintoc::internal
