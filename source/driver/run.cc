#include <pintoc/driver/run.h>

#include "base/collective.h"
#include "base/stopwatch.h"
#include "driver/field_series.h"
#include "driver/gradient_check.h"
#include "driver/memory.h"
#include "driver/parameter_input.h"
#include "driver/result_files.h"

namespace pintoc
{
namespace internal
{
namespace
{
std::string stall_message(const OptimizerState &state)
{
  const std::string lead =
    text("The line search found no lower objective in optimizer iteration ", state.iteration + 1,
         ", with the gradient at ", state.gradient_norm / state.initial_gradient_norm,
         " of its first norm. The results are those of the last iterate. ");
  return lead + (state.trial_failure.empty()
                   ? "The gradient is no more accurate than that: try a tighter Time/Tolerance, "
                     "Radau nodes, or a looser Optimizer/Gradient tolerance."
                   : "Its last trial failed. " + state.trial_failure);
}

/// From the checked settings to the files of results.
class Run
{
public:
  Run(const CaseSettings &settings, const RunOptions &options, MPI_Comm communicator,
      std::ostream &log)
    : settings(settings), options(options), ranks(communicator, settings.space_ranks),
      console(log, ranks.is_root())
  {
    summary.time_ranks = ranks.n_time_ranks();
    summary.space_ranks = ranks.n_space_ranks();
    settings.functional.check({ranks, 0, *settings.problem.end_time, settings.steps},
                              settings.space.n_levels(*settings.problem.dimension));
    const double bytes = expected_memory(settings, ranks);
    refuse_unless_it_fits(bytes, ranks);
    problem.emplace(settings, ranks);
    summary.unknowns = problem->space->level_sizes().back();
    console.describe(*problem, bytes);
  }

  RunSummary validate()
  {
    console.line("The input is valid.");
    return summary;
  }

  RunSummary execute(const std::filesystem::path &directory, const std::string &parameters)
  {
    ResultFiles files(directory, ranks.all());
    files.begin(parameters);
    try
    {
      problem->prepare();
      summary.setup_seconds = watch.seconds();
      optimize(files);
      write_results(directory);
      if (options.check_gradient)
      {
        const TimedScope timed(summary.optimization_seconds);
        summary.taylor_orders = check_gradient(*problem, console, summary.failure);
      }
    }
    catch (const Error &error)
    {
      summary.failure = error.what();
      finish(files);
      throw;
    }
    finish(files);
    console.conclude(summary);
    console.line("\nResults are in " + directory.string());
    AssertThrow(summary.failure.empty(), ExcSolveFailed(summary.failure));
    return summary;
  }

private:
  void optimize(ResultFiles &files)
  {
    const TimedScope timed(summary.optimization_seconds);
    OptimizerSettings optimizer_settings = settings.optimizer;
    if (options.check_gradient)
      optimizer_settings.max_iterations = 0;
    Optimizer<Case::Control> optimizer(optimizer_settings);
    optimizer.after_iteration = [&](const OptimizerState &state, const Case::Control &)
    {
      summary.optimizer = state;
      take_stock();
      console.progress(summary);
      files.add_history_row(summary);
    };
    summary.optimizer = optimizer.minimize(*problem->functional, problem->control);
    if (summary.optimizer->status == OptimizerStatus::stalled)
      summary.failure = stall_message(*summary.optimizer);
  }

  void write_results(const std::filesystem::path &directory)
  {
    const TimedScope timed(summary.output_seconds);
    summary.control_error = problem->control_error();
    write_field_series(*problem, directory);
  }

  void take_stock()
  {
    if (problem->functional)
    {
      summary.state = problem->functional->state_solver().statistics();
      summary.adjoint = problem->functional->adjoint_solver().statistics();
    }
    summary.wall_seconds = watch.seconds();
  }

  void finish(const ResultFiles &files)
  {
    take_stock();
    summary.peak_memory_bytes = peak_memory(ranks.all());
    files.write_summary(summary);
  }

  Stopwatch watch;
  const CaseSettings &settings;
  const RunOptions &options;
  SpaceTimeCommunicator ranks;
  Console console;
  std::optional<Case> problem;
  RunSummary summary;
};

void check(const CaseSettings &settings, ParameterInput &input, Console &&console)
{
  while (true)
    try
    {
      return settings.check();
    }
    catch (const ExcUnused &unused)
    {
      if (!input.retire(unused))
        throw;
      console.line(text("Dropped from the file: ", unused.what()));
    }
}

std::filesystem::path output_directory(const RunOptions &options, const ParameterInput &input)
{
  if (!options.output_directory.empty())
    return options.output_directory;
  const std::filesystem::path chosen = input.path("Output/Directory");
  return chosen.empty() ? "output" / std::filesystem::path(options.parameter_file).stem() : chosen;
}
} // namespace
} // namespace internal

RunSummary run_case(const RunOptions &options, MPI_Comm communicator, std::ostream &log)
{
  AssertThrow(!options.validate || !options.check_gradient,
              ExcInput("--check-gradient has no effect with --validate, which solves nothing."));
  internal::CaseSettings settings;
  dealii::ParameterHandler prm;
  settings.add_parameters(prm);
  internal::ParameterInput input(prm, options, communicator);
  try
  {
    internal::check(settings, input, internal::Console(log, internal::rank_in(communicator) == 0));
    if (const auto mesh = input.path("Domain/Mesh file"); !mesh.empty())
    {
      settings.domain.load_mesh(mesh, communicator);
      input.set("Domain/Mesh file", std::filesystem::absolute(mesh).lexically_normal());
    }
    internal::Run run(settings, options, communicator, log);
    if (options.validate)
      return run.validate();

    // The copy lies in the output directory, and its paths start from there.
    input.set("Output/Directory", ".");
    std::ostringstream parameters;
    prm.print_parameters(parameters, dealii::ParameterHandler::PRM |
                                       dealii::ParameterHandler::KeepDeclarationOrder);
    return run.execute(internal::output_directory(options, input), parameters.str());
  }
  catch (const ExcInput &error)
  {
    throw ExcInput(input.located(error.what()));
  }
}
} // namespace pintoc
