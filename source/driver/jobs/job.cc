#include "driver/jobs/job.h"

#include <pintoc/internal/base/collective.h>

#include "driver/estimates/assessment.h"
#include "driver/memory.h"
#include "driver/results/field_arrays.h"
#include "driver/results/field_series.h"
#include "driver/results/fit_tables.h"
#include "driver/results/probes.h"
#include "driver/settings/parameter_names.h"

namespace pintoc::internal
{
Job::Job(const JobOrder &order)
  : settings(order.settings), options(order.options), ranks(order.ranks),
    console(order.log, ranks.is_root()), checkpoint(order.directory, ranks),
    bytes(expected_memory(settings, ranks)), identity(order.identity), directory(order.directory),
    watch(order.watch),
    stop_policy(options.stop_requested, settings.output.wall_time_limit, watch, ranks.all()),
    meter(settings.output.progress_interval)
{
  refuse_unless_it_fits(bytes, ranks.all(),
                        "Lower Time/Steps, Time/Nodes, " + settings.space.size_parameters() +
                          " or Optimizer/L-BFGS memory, or use more machines.");
  check_directory();
  if (options.huge_pages)
    prefer_huge_pages(bytes);
}

void Job::take_up_record()
{
  earlier = summary;
  if (record.memory.state)
    summary.optimizer = counted(*record.memory.state);
  summary.steps = grid().time.n_steps();
  summary.is_simulation = settings.control.is_absent();
  summary.has_objective = settings.has_objective;
  summary.time_ranks = ranks.n_time_ranks();
  summary.space_ranks = ranks.n_space_ranks();
  summary.unknowns = grid().space.level_sizes().back();
  summary.readings = settings.objective.sensors.n_readings();
  if (!settings.output.probes.empty())
    probe = grid().space.probe(settings.output.probe_positions(settings.problem.vocabulary()));
}

void Job::announce_start()
{
  if (options.resume)
    console.resume(summary);
  summary.warnings = input_warnings(settings, grid());
  console.warn(summary.warnings);
}

bool Job::is_own_result(const std::string &file, const std::string &result) const
{
  std::error_code ignored;
  const bool same = ranks.is_root() && !file.empty() &&
                    std::filesystem::equivalent(file, directory / result, ignored);
  return on_any_rank(ranks.all(), same);
}

void Job::check_directory()
{
  const auto protect = [&](const std::string &name, const std::string &file, const char *result)
  {
    AssertThrow(
      !is_own_result(file, result),
      ExcInput(name + ": this run would replace it. Copy it, or choose another --output."));
  };
  for (const DataFile *data :
       {&settings.problem.initial_state_file, &settings.objective.target_file})
    protect(data->parameter(), data->file, arrays_file_name);
  for (const char *result :
       {readings_file_name, sensors_file_name, probes_file_name, "history.csv", "steps.csv"})
    protect("Objective/Sensor file", settings.objective.sensors.file, result);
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
  files.begin(parameters, record.history,
              is_own_result(settings.control.initial_guess_file.file, arrays_file_name));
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
  settings.accuracy ? solve_to_accuracy(files) : solve_with_regularization(files);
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
  end_minimization();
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
    return test_gradient();

  const TimedScope as_output(summary.output_seconds), as_estimate(summary.estimate_seconds);
  assess();
}

void Job::note_iteration(const OptimizerState &state, ResultFiles &files)
{
  summary.optimizer = counted(state);
  has_advanced = has_advanced || state.iteration > 0;
  checkpoint_is_current = false;
  take_stock();
  if (!summary.is_simulation)
    console.progress(summary);
  console.remark(meter.at_iteration(state, settings.optimizer, watch.seconds()));
  record.history += files.add_history_row(summary);
  const unsigned int interval = settings.output.checkpoint_interval;
  if (interval > 0 && state.iteration % interval == 0)
    save();
}

OptimizerState Job::counted(OptimizerState state) const
{
  state.iteration += record.earlier_iterations + record.coarser_iterations;
  return state;
}

void Job::show_steps(ReducedFunctional<DistributedVector> &functional)
{
  const TimeGrid &time = functional.time_grid();
  // Blocks are solved side by side, so the first rank's own block sets the pace.
  const bool by_block = settings.method.predicts_blocks;
  const unsigned int count = by_block ? time.local_steps().size() : time.n_steps();
  for (Pfasst<DistributedVector> *solver :
       {&functional.state_solver(), &functional.adjoint_solver()})
    if (ranks.is_root())
      solver->before_step =
        [this, count, name = solver->name + (by_block ? " solve, first block" : " solve"),
         is_backward = solver == &functional.adjoint_solver()](const unsigned int step)
      {
        console.remark(
          meter.at_step(name, is_backward ? count - 1 - step : step, count, watch.seconds()));
      };
}

void Job::stop_if_due()
{
  console.remark(meter.at_solve(watch.seconds()));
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
  checkpoint.write(settings, grid().time, identity, record, checkpoint_tables());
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
  files.write_step_iterations(grid().time, step_iterations);
  if (const auto &data = settings.objective.sensors.data)
  {
    summary.chi_square = chi_square(*data, predictions());
    write_fit_tables(settings, predictions(), directory, ranks.all());
  }
  const SolvedFields solved = solved_fields();
  if (probe)
    summary.probes = write_probes(solved, probe, directory);
  if (settings.output.writes("hdf5"))
    write_field_arrays(solved, directory);
  if (settings.output.writes("vtk"))
    write_field_series(solved, directory);
}

void Job::take_stock()
{
  summary.wall_seconds = earlier.wall_seconds + watch.seconds();
  summary.state = earlier.state;
  summary.adjoint = earlier.adjoint;
  summary.auxiliary = earlier.auxiliary;
  summary.coarse_model = earlier.coarse_model;
  count_work();
  summary.control_cost = *settings.objective.control_cost;
  summary.smoothness_cost = settings.objective.smoothness_cost;
  summary.preconditioned_by_smoothness = settings.preconditions_by_smoothness();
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
