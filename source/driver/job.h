#pragma once

#include <pintoc/internal/base/stopwatch.h>

#include "driver/results/checkpoint.h"
#include "driver/results/console.h"
#include "driver/results/result_files.h"
#include "driver/stop_policy.h"

namespace pintoc::internal
{
/// One run, from the checked settings to the files of results. All functions are collective.
class Job
{
public:
  /// Checks all that can be checked without a solve, and writes nothing. Throws ExcInput.
  Job(const CaseSettings &settings, const RunOptions &options, ProblemIdentity identity,
      const std::filesystem::path &directory, const SpaceTimeCommunicator &ranks, std::ostream &log,
      const Stopwatch &watch);

  RunSummary validate();

  /// @p parameters is the text of parameters.prm.
  RunSummary execute(const std::string &parameters);

private:
  bool is_own_result(const DataFile &data) const;
  void check_directory();
  void work(ResultFiles &files);

  /// @name The methods and the changes between them, in job_methods.cc
  /// @{
  void choose_formulation();
  void solve(ResultFiles &files);
  void solve_reduced(ResultFiles &files);
  void solve_all_at_once(ResultFiles &files);
  void check_room_for_sweeps();
  void optimize(const ReducedFunctionalSettings &chosen, ResultFiles &files);
  OptimizerState simulate(ResultFiles &files);
  void minimize(const std::function<OptimizerState()> &run);
  bool may_change_formulation() const;
  bool crawls(const OptimizerState &state) const;
  /// Adds the work of the current solvers to `earlier`, before others replace them.
  void retire_solvers();
  /// @}

  /// @name Time/Accuracy, in job_steps.cc
  /// @{
  struct StepVerdict
  {
    double error = 0;
    /// For each step. Empty if the error is small enough.
    std::vector<unsigned int> halvings = {};
    /// Why more steps would be of no use, if they would not.
    std::string obstacle = {};
  };

  void solve_to_accuracy(ResultFiles &files);
  StepVerdict judge_by_objective();
  StepVerdict judge_by_state();
  bool steps_fit(unsigned int n_steps) const;

  /// Why a run cannot go on with these steps. Empty if it can.
  std::string obstacle_to(const std::vector<double> &breakpoints) const;
  void move_to_steps(const std::vector<double> &breakpoints, bool keeps_control);
  /// @}

  /// With the iterations of a formulation and of grids that came before.
  OptimizerState counted(OptimizerState state) const;
  void report_iteration(const OptimizerState &state, ResultFiles &files);
  void stop_if_due();
  void save();
  /// Returns the cause of a failure; otherwise nothing.
  std::string try_to_save();
  void write_results(const ResultFiles &files);
  void take_stock();
  void finish(const ResultFiles &files);

  const CaseSettings &settings;
  const RunOptions &options;
  ProblemIdentity identity;
  std::filesystem::path directory;
  SpaceTimeCommunicator ranks;
  const Stopwatch &watch;
  Console console;
  Checkpoint checkpoint;
  StopPolicy stop_policy;
  std::unique_ptr<Case> problem;
  std::optional<FormulationChoice> choice;

  RunRecord record;
  RunSummary &summary = record.summary;
  /// The work of earlier jobs, and of functionals before the current one.
  RunSummary earlier;
  StepIterations step_iterations;

  bool has_advanced = false, checkpoint_is_current = false;
  std::string stop_reason;
  /// What the first formulation has done to be given up.
  std::string change_reason;

  /// J and the estimate of its error on the steps before the current ones.
  struct GridResult
  {
    double value, error;
    unsigned int steps;
  };
  std::optional<GridResult> last_grid;
};
} // namespace pintoc::internal
