#include <pintoc/driver/run.h>

#include "base/collective.h"
#include "driver/case_settings.h"

#include <iostream>

namespace pintoc
{
namespace
{
constexpr int exit_bad_input = 2, exit_failed = 3;

constexpr const char *usage = R"(Usage: [mpirun -n RANKS] pintoc CASE.prm [OPTION]...
       pintoc --help | --version | --print-parameters

Solves the parabolic optimal control problem of a parameter file, parallel in time.

  --set 'Time/Steps=64'  override a parameter; may be repeated
  --output DIR           write the results there (default: output/CASE)
  --validate             check the input, and solve nothing
  --check-gradient       run a Taylor test at the initial guess, and print its orders
  --print-parameters     print all parameters with their defaults and meanings

Exit status: 0 finished, 2 bad input, 3 the computation or a write failed.
)";

std::string all_parameters()
{
  internal::CaseSettings settings;
  dealii::ParameterHandler prm;
  settings.add_parameters(prm);
  std::ostringstream out;
  prm.print_parameters(out, dealii::ParameterHandler::PRM |
                              dealii::ParameterHandler::KeepDeclarationOrder);
  return out.str();
}

/// The answer to a flag that only asks for information; empty if there is no such flag.
std::string information(const std::vector<std::string> &arguments)
{
  for (const std::string &argument : arguments)
  {
    if (argument == "--help" || argument == "-h")
      return usage;
    if (argument == "--version")
      return "pintoc " PINTOC_VERSION " (deal.II " DEAL_II_PACKAGE_VERSION ")\n";
    if (argument == "--print-parameters")
    {
      AssertThrow(arguments.size() == 1, ExcInput("--print-parameters takes no other argument."));
      return all_parameters();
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
      throw ExcInput(
        "--resume: there is nothing to resume, as this version writes no checkpoints.");
    else if (argument.rfind('-', 0) == 0)
      throw ExcInput(
        "There is no option '" + argument + "'." +
        internal::suggestion(flag, {"--set", "--output", "--validate", "--check-gradient", "--help",
                                    "--version", "--print-parameters"}));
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
    const std::string answer = information(arguments);
    if (answer.empty())
      run_case(parse_arguments(arguments), communicator, std::cout);
    else if (root)
      std::cout << answer << std::flush;
    return 0;
  }
  catch (const Error &error)
  {
    if (root)
      std::cerr << "pintoc: error: " << error.what() << std::endl;
    return dynamic_cast<const ExcInput *>(&error) != nullptr ? exit_bad_input : exit_failed;
  }
  catch (const std::exception &error)
  {
    // The other ranks know nothing of this, and would wait for ever.
    std::cerr << "pintoc: error: " << error.what() << std::endl;
    if (internal::size_of(communicator) > 1)
      MPI_Abort(communicator, exit_failed);
    return exit_failed;
  }
}
} // namespace pintoc
