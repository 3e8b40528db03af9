#include <pintoc/driver/run.h>
#include <pintoc/internal/base/collective.h>
#include <pintoc/internal/base/text.h>

#include "driver/settings/parameter_reference.h"
#include "driver/stop_signals.h"

#include <iostream>

namespace pintoc
{
namespace
{
constexpr int exit_bad_input = 2, exit_failed = 3, exit_interrupted = 4;

constexpr const char *usage = R"(Usage: [mpirun -n RANKS] pintoc CASE.prm [OPTION]...
       pintoc --help | --version | --print-parameters | --print-reference

Solves the parabolic optimal control problem of a parameter file, parallel in time.

  --set 'Time/Steps=64'  override a parameter; may be repeated
  --output DIR           write the results there (default: output/CASE)
  --resume               go on from the checkpoint in that directory
  --overwrite            start anew, although it holds a run that can go on
  --validate             check the input, and solve nothing
  --check-gradient       run a Taylor test at the initial guess, and print its orders
  --print-parameters     print all parameters with their defaults and meanings
  --print-reference      the same in Markdown

CASE may also be a .json file. SIGTERM and SIGUSR1 stop a run with a checkpoint.
Exit status: 0 finished, 2 bad input, 3 the computation or a write failed, 4 stopped early.
)";

/// The answer to a flag that only asks for information; empty if there is no such flag.
std::string information(const std::vector<std::string> &arguments)
{
  for (const std::string &argument : arguments)
  {
    if (argument == "--help" || argument == "-h")
      return usage;
    if (argument == "--version")
      return "pintoc " PINTOC_VERSION " (deal.II " DEAL_II_PACKAGE_VERSION ")\n";
    if (argument == "--print-parameters" || argument == "--print-reference")
    {
      AssertThrow(arguments.size() == 1, ExcInput(argument + " takes no other argument."));
      return argument == "--print-parameters" ? internal::parameter_listing()
                                              : internal::parameter_reference();
    }
  }
  return "";
}

RunOptions parse_arguments(const std::vector<std::string> &arguments)
{
  RunOptions options;
  for (std::size_t i = 0; i < arguments.size(); ++i)
  {
    const std::string &argument = arguments[i];
    const std::string flag = argument.substr(0, argument.find('='));
    const auto value = [&]
    {
      std::string given;
      if (flag != argument)
        given = argument.substr(flag.size() + 1);
      else if (++i < arguments.size())
        given = arguments[i];
      AssertThrow(!given.empty(), ExcInput(flag + " needs a value."));
      return given;
    };
    if (flag == "--set")
      options.overrides.push_back(value());
    else if (flag == "--output")
      options.output_directory = value();
    else if (argument == "--validate")
      options.validate = true;
    else if (argument == "--check-gradient")
      options.check_gradient = true;
    else if (argument == "--resume")
      options.resume = true;
    else if (argument == "--overwrite")
      options.overwrite = true;
    else if (argument.rfind('-', 0) == 0)
      throw ExcInput("There is no option '" + argument + "'." +
                     internal::suggestion(flag, {"--set", "--output", "--validate",
                                                 "--check-gradient", "--resume", "--overwrite",
                                                 "--help", "--version", "--print-parameters"}));
    else if (options.parameter_file.empty())
      options.parameter_file = argument;
    else
      throw ExcInput("'" + argument +
                     "' would be a second parameter file. An argument with "
                     "blanks needs quotes.");
  }
  AssertThrow(!options.parameter_file.empty(),
              ExcInput("A parameter file is needed. See 'pintoc --help'."));
  return options;
}
} // namespace

int run_program(const std::vector<std::string> &arguments, MPI_Comm communicator)
{
  const bool root = internal::rank_in(communicator) == 0;
  try
  {
    if (const std::string answer = information(arguments); !answer.empty())
    {
      std::cout << (root ? answer : "") << std::flush;
      return 0;
    }
    RunOptions options = parse_arguments(arguments);
    options.huge_pages = true;
    std::optional<internal::StopSignals> signals;
    if (!options.validate && !options.check_gradient)
    {
      signals.emplace();
      options.stop_requested = internal::StopSignals::received;
    }
    return run_case(options, communicator, std::cout).interrupted ? exit_interrupted : 0;
  }
  catch (const std::exception &error)
  {
    // An exception that only some ranks throw has ended the job by now.
    if (root)
      std::cerr << internal::text("pintoc: error: ", error.what(), "\n") << std::flush;
    return dynamic_cast<const ExcInput *>(&error) != nullptr ? exit_bad_input : exit_failed;
  }
}
} // namespace pintoc
