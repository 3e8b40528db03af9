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
/// What the program's command line says about a run.
struct RunOptions
{
  std::string parameter_file;
  /// Each of the form "Time/Steps=64". They take precedence over the file.
  std::vector<std::string> overrides;
  /// If not empty, it takes precedence over Output/Directory.
  std::string output_directory;
  /// Check the input, and neither solve nor write.
  bool validate = false;
  /// Run a Taylor test at the initial guess, in place of the optimization.
  bool check_gradient = false;
  /// Go on from the output directory's checkpoint; or discard one that could go on.
  bool resume = false, overwrite = false;
  /// Optional. Asked before each solve. If any rank says so, the run stops with a checkpoint.
  std::function<bool()> stop_requested = nullptr;
  /// Lets a large run move the process's heap to huge pages. Freed memory then stays with the
  /// process.
  bool huge_pages = false;
};

/// The terms of J. `control` is the quadratic cost of the control.
struct ObjectiveParts
{
  double tracking = 0, terminal = 0, control = 0, sparsity = 0;
  /// Any further terms that the parameters switch on, by name.
  std::map<std::string, double> further = {};
};

/// The outcome of a run, from which summary.json is written. Counts and times go on over --resume.
struct RunSummary
{
  /// Empty until the initial guess has been evaluated.
  std::optional<OptimizerState> optimizer;
  /// Relative to the exact control, if there is one.
  std::optional<double> control_error;
  /// The third: the solves for Hessian products and for the preconditioner.
  SolverStatistics state, adjoint, auxiliary;
  bool preconditioned = false;
  /// Of the Taylor tests.
  std::vector<double> taylor_orders, hessian_orders;
  /// Whether it stopped early, with a checkpoint.
  bool interrupted = false;
  /// Empty unless the run failed.
  std::string failure;
  /// In space, on the finest level.
  std::uint64_t unknowns = 0;
  unsigned int time_ranks = 1, space_ranks = 1;
  /// This rank's wall times.
  double setup_seconds = 0, optimization_seconds = 0, output_seconds = 0, wall_seconds = 0;
  /// Of the largest rank.
  std::uint64_t peak_memory_bytes = 0;

  /// Each begins with the parameter to look at.
  std::vector<std::string> warnings = {};
  /// Empty if the run ended without results.
  std::optional<ObjectiveParts> objective_parts = std::nullopt;
  /// Estimates of the true J minus the computed one: from the time steps, and from the mesh.
  std::optional<double> time_error = std::nullopt, space_error = std::nullopt;
  /// What those two took. It is a part of `output_seconds`.
  double estimate_seconds = 0;

  SolverStatistics all_solves() const { return (SolverStatistics(state) += adjoint) += auxiliary; }
};

/**
 * Solves the problem of a parameter file and writes its results. Collective; the first rank
 * reports to @p log. Throws ExcInput, ExcSolveFailed or ExcWriteFailed on all ranks.
 */
RunSummary run_case(const RunOptions &options, MPI_Comm communicator, std::ostream &log);

/// The whole program: takes its arguments without its name, and returns its exit status. While it
/// runs, it handles SIGTERM and SIGUSR1. It sets RunOptions::huge_pages.
int run_program(const std::vector<std::string> &arguments, MPI_Comm communicator);
} // namespace pintoc
