#pragma once

#include <pintoc/optimization/optimizer.h>
#include <pintoc/time/pfasst.h>

#include <mpi.h>

#include <iosfwd>
#include <map>
#include <optional>
#include <string>
#include <vector>

namespace pintoc
{
/// What the program's command line says about a run. See run_case() for an example.
struct RunOptions
{
  /// A .prm or a .json file.
  std::string parameter_file;
  /// Each of the form "Time/Steps=64". They take precedence over the file.
  std::vector<std::string> overrides;
  /// If not empty, it takes precedence over Output/Directory.
  std::string output_directory;
  /// Check the input, and neither solve nor write.
  bool validate = false;
  /// Run a Taylor test at the initial guess, in place of the optimization.
  bool check_gradient = false;
  /// Go on from the output directory's checkpoint.
  bool resume = false;
  /// Start anew, even if that directory holds a run that could go on.
  bool overwrite = false;
  /**
   * Optional. Each rank calls it before each solve of the optimization. If it returns true on any
   * of them, the run stops with a checkpoint.
   */
  std::function<bool()> stop_requested = nullptr;
  /// Lets a large run move the heap to huge pages. Freed memory then stays with the process.
  bool huge_pages = false;
};

/// The terms of J, which add up to it.
struct ObjectiveParts
{
  /// The misfit of the state, integrated over time.
  double tracking = 0;
  /// The misfit of the final state.
  double terminal = 0;
  /// The cost of the control's squared norm.
  double control = 0;
  /// The cost of its L^1 norm.
  double sparsity = 0;
  /// Any further terms that the parameters switch on, by name.
  std::map<std::string, double> further = {};
};

/// One of Control/Parameters, as a run has found it.
struct FittedParameter
{
  /// That of the constant.
  std::string name;

  /// In the units of the parameter file.
  double value = 0;

  /// Its standard deviation. It is empty unless J is a sensor term, which determines the parameter.
  std::optional<double> deviation = std::nullopt;

  /// With each parameter in turn. It is not a number where one of the two has no effect.
  std::vector<double> correlations = {};
};

/// The outcome of a run, from which summary.json is written. Counts and times go on over --resume.
struct RunSummary
{
  /// Empty until the initial guess has been evaluated.
  std::optional<OptimizerState> optimizer;
  /// The control's relative distance from the exact one, if that is known.
  std::optional<double> control_error;
  /// The work on the state equation.
  SolverStatistics state;
  /// The work on the adjoint equation.
  SolverStatistics adjoint;
  /// The work for Hessian products, for the preconditioner, for sensitivities and for estimates.
  SolverStatistics auxiliary;
  /// Whether Preconditioner::shifted was used.
  bool preconditioned = false;
  /// With RunOptions::check_gradient, the orders of the gradient's taylor_test().
  std::vector<double> taylor_orders;
  /// The same for the Hessian, if the optimizer is Newton-CG with the exact one.
  std::vector<double> hessian_orders;
  /// Whether it stopped early, with a checkpoint.
  bool interrupted = false;
  /// The reason for a failure, for summary.json. run_case() throws it, and does not return it.
  std::string failure;
  /// The degrees of freedom in space, on the finest level.
  std::uint64_t unknowns = 0;
  /// The number of space groups.
  unsigned int time_ranks = 1;
  /// The ranks in each.
  unsigned int space_ranks = 1;
  /// This rank's wall time before the first solve of the optimization.
  double setup_seconds = 0;
  /// That of the optimization.
  double optimization_seconds = 0;
  /// That for checkpoints, results and error estimates.
  double output_seconds = 0;
  /// The sum of the three.
  double wall_seconds = 0;
  /// The most memory that any one rank has held.
  std::uint64_t peak_memory_bytes = 0;

  /// What the log also said. Each begins with the parameter to look at.
  std::vector<std::string> warnings = {};
  /// Empty if the run ended without results.
  std::optional<ObjectiveParts> objective_parts = std::nullopt;
  /// An estimate of the true J minus the computed one, as far as the time steps cause it.
  std::optional<double> time_error = std::nullopt;
  /// The same for the mesh.
  std::optional<double> space_error = std::nullopt;
  /// What those two took. It is a part of `output_seconds`.
  double estimate_seconds = 0;
  /// The work on a coarser mesh, from which the optimizer has taken its steps.
  SolverStatistics coarse_model = {};
  /// Whether the results come from AllAtOnce. Its solves count as `state` and `adjoint` by
  /// direction.
  bool all_at_once = false;
  /// The most by which the state passes a bound, at the finest points and nodes, if it has any.
  std::optional<double> state_violation = std::nullopt;

  /// The number of time steps.
  unsigned int steps = 0;

  /// The state at the end time, at each of Output/Probes in turn, with all its components.
  std::vector<double> probes = {};

  /// Whether Control/Type is none. Then `optimizer` only says that the one solve has succeeded.
  bool is_simulation = false;

  /// Only a simulation may have none.
  bool has_objective = true;

  /// With Control/Type = parameters, in the order of Control/Parameters.
  std::vector<FittedParameter> parameters = {};

  /// The number of readings in the Objective/Sensor file.
  std::uint64_t readings = 0;

  /// The sum of their squared residuals, each over its sigma.
  std::optional<double> chi_square = std::nullopt;

  /// The Objective/Control cost of the result, which the discrepancy principle may have chosen.
  double control_cost = 0;

  /// The same for Objective/Smoothness cost.
  double smoothness_cost = 0;

  /// Whether the Hessian of that cost served as the preconditioner.
  bool preconditioned_by_smoothness = false;

  /// If it is above 1, the state was not stored whole, but solved for again in so many parts.
  unsigned int segments = 1;

  /// The work on all equations together, without the coarse model.
  SolverStatistics all_solves() const { return (SolverStatistics(state) += adjoint) += auxiliary; }
};

/**
 * Solves the problem of a parameter file and writes its results, as the program pintoc does.
 *
 * @code
 * RunOptions options;
 * options.parameter_file = "front.prm";
 * options.overrides = {"Time/Steps=64"};
 * const RunSummary summary = run_case(options, MPI_COMM_WORLD, std::cout);
 * std::cout << summary.optimizer->value << '\n';
 * @endcode
 *
 * It is collective on @p communicator, whose first rank reports to @p log. It throws ExcInput,
 * ExcSolveFailed or ExcWriteFailed on all ranks, and the messages name parameters of the file.
 */
RunSummary run_case(const RunOptions &options, MPI_Comm communicator, std::ostream &log);

/// The whole program: takes its arguments without its name, and returns its exit status. While it
/// runs, it handles SIGTERM and SIGUSR1. It sets RunOptions::huge_pages.
int run_program(const std::vector<std::string> &arguments, MPI_Comm communicator);
} // namespace pintoc
