#pragma once

#include <pintoc/internal/base/stopwatch.h>

#include "driver/jobs/stop_policy.h"
#include "driver/results/checkpoint.h"
#include "driver/results/console.h"
#include "driver/results/progress_meter.h"
#include "driver/results/result_files.h"

namespace pintoc::internal
{
/// What a Job is made from. It refers to the options, the log and the watch.
struct JobOrder
{
  const CaseSettings &settings;
  const RunOptions &options;
  ProblemIdentity identity;
  std::filesystem::path directory;
  SpaceTimeCommunicator ranks;
  std::ostream &log;
  const Stopwatch &watch;
};

/**
 * One run, from the checked settings to the files of results. A ControlJob or a FitJob does the
 * minimizing. Their constructors check all that can be checked without a solve, write nothing, and
 * throw ExcInput. All functions are collective.
 */
class Job
{
public:
  virtual ~Job() = default;
  Job(const Job &) = delete;
  Job &operator=(const Job &) = delete;

  RunSummary validate();

  /// @p parameters is the text of parameters.prm.
  RunSummary execute(const std::string &parameters);

protected:
  explicit Job(const JobOrder &order);

  /// A derived constructor calls the first once the record is read, and the second at its end.
  void take_up_record();
  void announce_start();

  /// @name What the two kinds of job do in their own ways
  /// @{
  virtual const SpaceTimeGrid &grid() const = 0;

  /// With Time/Accuracy: calls solve_with_regularization() on one grid after the other.
  virtual void solve_to_accuracy(ResultFiles &files) = 0;

  /// For the costs as they are. Below the formulations, it calls solve_reduced().
  virtual void solve_with_costs(ResultFiles &files) = 0;

  /// One reduced minimization with these settings.
  virtual void optimize(const ReducedFunctionalSettings &chosen, ResultFiles &files) = 0;

  /// |gradient|^2 / (2 J) at the first guess.
  virtual double least_curvature() = 0;

  /// Those of the latest state, for each reading.
  virtual const std::vector<double> &predictions() const = 0;

  /// Adds the work of the current solvers to the summary, which holds that of earlier ones.
  virtual void count_work() = 0;
  virtual std::vector<CheckpointTable> checkpoint_tables() = 0;

  /// After the last solve of the optimization, and its checkpoint.
  virtual void end_minimization() = 0;
  virtual SolvedFields solved_fields() const = 0;
  virtual void test_gradient() = 0;
  virtual void assess() = 0;
  /// @}

  /// @name The loops around a minimization, in job_rounds.cc
  /// @{
  void solve_with_regularization(ResultFiles &files);

  /// On other steps, the discrepancy principle starts again from the latest costs that were of use.
  void restart_regularization();

  /// With Time/Sweeper = automatic, goes on with the implicit sweeper where an explicit reaction
  /// fails.
  void solve_reduced(ResultFiles &files);

  /// Sets the summary from what @p run returns. That gets the hook for its solves.
  void minimize(const std::function<OptimizerState(const std::function<void()> &)> &run);

  /// Adds the work of the current solvers to `earlier`, before others replace them.
  void retire_solvers();

  /// Has the next minimization start from the control alone, and go on counting.
  void begin_round();

  /// Whether the latest minimization has reached its goal.
  bool has_converged() const;
  /// @}

  /// With the iterations of the minimizations that came before.
  OptimizerState counted(OptimizerState state) const;
  void note_iteration(const OptimizerState &state, ResultFiles &files);
  void take_stock();

  /// Has long solves of this functional report their steps.
  void show_steps(ReducedFunctional<DistributedVector> &functional);

  /// A copy, whose costs the discrepancy principle may change.
  CaseSettings settings;
  const RunOptions &options;
  const SpaceTimeCommunicator ranks;
  Console console;
  Checkpoint checkpoint;

  /// What this rank is expected to need.
  const double bytes;

  /// It is empty without Output/Probes.
  Discretization::Probe probe;
  RunRecord record;
  RunSummary &summary = record.summary;

  /// The work of earlier jobs, and of functionals before the current one.
  RunSummary earlier;
  StepIterations step_iterations;
  bool checkpoint_is_current = false;

private:
  bool is_own_result(const std::string &file, const std::string &result) const;
  void check_directory();
  void work(ResultFiles &files);
  void choose_first_costs();
  void check_room_for_sweeps();
  void stop_if_due();
  void save();

  /// Returns the cause of a failure; otherwise nothing.
  std::string try_to_save();
  void write_results(const ResultFiles &files);
  void finish(const ResultFiles &files);

  const ProblemIdentity identity;
  const std::filesystem::path directory;
  const Stopwatch &watch;
  StopPolicy stop_policy;
  ProgressMeter meter;
  bool has_advanced = false;
  std::string stop_reason;
};

/// For a control that depends on time, or none.
std::unique_ptr<Job> make_control_job(const JobOrder &order);

/// For an unknown that is constant in time.
std::unique_ptr<Job> make_fit_job(const JobOrder &order);
} // namespace pintoc::internal
