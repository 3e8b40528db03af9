#include <pintoc/driver/run.h>

#include <pintoc/internal/base/collective.h>

#include "driver/jobs/job.h"
#include "driver/settings/dependent_defaults.h"
#include "driver/settings/parameter_input.h"
#include "driver/settings/parameter_names.h"
#include "driver/settings/unread_parameters.h"

namespace pintoc
{
namespace internal
{
namespace
{
void check_flags(const RunOptions &options)
{
  AssertThrow(!options.validate || !options.check_gradient,
              ExcInput("--check-gradient has no effect with --validate, which solves nothing."));
  AssertThrow(!options.resume || !options.overwrite,
              ExcInput("--resume and --overwrite exclude each other."));
  AssertThrow(!options.resume || !options.check_gradient,
              ExcInput("--check-gradient tests the initial guess, and does not go with --resume."));
}

void check(const CaseSettings &settings, ParameterInput &input, Console &&console)
{
  while (true)
    try
    {
      refuse_unread_parameters(settings, input);
      assume_dependent_defaults(settings, input);
      return settings.check();
    }
    catch (const ExcUnused &unused)
    {
      if (!input.retire(with_parameter_names(unused.name), with_parameter_names(unused.governor)))
        throw;
      console.line("Dropped from the file: " + with_parameter_names(unused.what()));
    }
}

/// Reads the mesh and the data. Their paths become absolute, for the copy of the parameters.
void load_files(CaseSettings &settings, ParameterInput &input, const bool resumed,
                MPI_Comm communicator)
{
  const auto locate = [&](const std::string &name)
  {
    std::filesystem::path path = input.path(name);
    input.set(name, std::filesystem::absolute(path).lexically_normal());
    return path;
  };
  if (!settings.domain.mesh_file.empty())
  {
    settings.domain.load_mesh(locate("Domain/Mesh file"), *settings.problem.dimension,
                              communicator);
    settings.problem.groups = std::make_shared<MeshGroups>(settings.domain.mesh_cells->groups);
  }
  const Vocabulary vocabulary = settings.problem.vocabulary();
  if (SensorSettings &sensors = settings.objective.sensors; sensors.is_set())
  {
    sensors.file = locate("Objective/Sensor file");
    sensors.load(vocabulary, settings.objective.tracked(vocabulary), *settings.problem.end_time,
                 communicator);
  }
  ControlSettings &control = settings.control;
  control.initial_guess_file.is_needed_everywhere = control.acts_everywhere();
  for (const auto &[data, components, n_amplitudes] :
       {std::tuple{&settings.problem.initial_state_file,
                   std::vector<bool>(vocabulary.n_components(), true), 0U},
        {&settings.objective.target_file, settings.objective.tracked(vocabulary), 0},
        {&control.initial_guess_file, control.controlled(vocabulary),
         control.kind->n_amplitudes()}})
  {
    if (!data->is_set())
      continue;
    data->file = locate(data->parameter());
    // The first guess has done its part, and its file may be gone.
    if (!resumed || data != &settings.control.initial_guess_file)
      data->load(vocabulary, components, n_amplitudes, communicator);
  }
}

std::filesystem::path output_directory(const RunOptions &options, const ParameterInput &input)
{
  if (!options.output_directory.empty())
    return options.output_directory;
  std::filesystem::path chosen = input.path("Output/Directory");
  if (chosen.empty())
    chosen = "output" / std::filesystem::path(options.parameter_file).stem();
  return options.check_gradient ? chosen / "gradient-check" : chosen;
}

RunSummary read_and_run(const RunOptions &options, MPI_Comm communicator, std::ostream &log)
{
  const Stopwatch watch;
  check_flags(options);
  CaseSettings settings;
  dealii::ParameterHandler prm;
  settings.add_parameters(prm);
  ParameterInput input(prm, options, communicator);
  try
  {
    check(settings, input, Console(log, rank_in(communicator) == 0));
    load_files(settings, input, options.resume, communicator);
    settings.complete();
    if (options.check_gradient)
    {
      AssertThrow(!settings.control.is_absent(),
                  ExcInput("--check-gradient needs a control, but Control/Type is none."));
      settings.accuracy.reset();
      settings.optimizer.max_iterations = settings.output.checkpoint_interval = 0;
      settings.output.wall_time_limit.reset();
    }

    const SpaceTimeCommunicator ranks(communicator, settings.space_ranks);
    choose_method(settings, ranks);
    const JobOrder order{
      settings, options, ProblemIdentity(input, settings), output_directory(options, input), ranks,
      log,      watch};
    const std::unique_ptr<Job> job =
      settings.control.kind->is_constant_in_time() ? make_fit_job(order) : make_control_job(order);
    if (options.validate)
      return job->validate();

    // The copy lies in the output directory, and its paths start from there.
    input.set("Output/Directory", ".");
    std::ostringstream parameters;
    prm.print_parameters(parameters, dealii::ParameterHandler::PRM |
                                       dealii::ParameterHandler::KeepDeclarationOrder);
    return job->execute(parameters.str());
  }
  catch (const ExcInput &error)
  {
    throw ExcInput(input.located(with_parameter_names(error.what())));
  }
  catch (const ExcSolveFailed &error)
  {
    throw ExcSolveFailed(with_parameter_names(error.what()));
  }
}
} // namespace
} // namespace internal

RunSummary run_case(const RunOptions &options, MPI_Comm communicator, std::ostream &log)
{
  return SpaceTimeCommunicator(communicator)
    .guarded([&] { return internal::read_and_run(options, communicator, log); });
}
} // namespace pintoc
