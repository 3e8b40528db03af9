#pragma once

#include "driver/jobs/job.h"

namespace pintoc::internal
{
/// A run on a Case: for a control that depends on time, or a plain simulation.
class ControlJob final : public Job
{
public:
  explicit ControlJob(const JobOrder &order);

private:
  const SpaceTimeGrid &grid() const override { return problem->grid; }
  double least_curvature() override;
  const std::vector<double> &predictions() const override
  {
    return problem->functional->predictions();
  }
  void count_work() override;
  std::vector<CheckpointTable> checkpoint_tables() override;
  void end_minimization() override;
  SolvedFields solved_fields() const override { return problem->solved_fields(); }
  void test_gradient() override;
  void assess() override;
  void report_iteration(const OptimizerState &state, ResultFiles &files);

  /// @name The methods and the changes between them, in control_methods.cc
  /// @{
  void choose_formulation();
  void solve(ResultFiles &files);
  void solve_all_at_once(ResultFiles &files);
  void optimize(const ReducedFunctionalSettings &chosen, ResultFiles &files) override;
  OptimizerState simulate(ResultFiles &files);
  void minimize_case(const std::function<OptimizerState()> &run);
  bool may_change_formulation() const;
  bool crawls(const OptimizerState &state) const;
  std::string bounds_failure() const;
  /// @}

  /// @name The penalty for bounds on the state, in control_bounds.cc
  /// @{
  void solve_with_costs(ResultFiles &files) override;
  double first_penalty() const;
  /// @}

  /// @name Time/Accuracy, in control_steps.cc
  /// @{
  struct StepVerdict
  {
    double error = 0;

    /// For each step. Empty if the error is small enough.
    std::vector<unsigned int> halvings = {};

    /// Why more steps would be of no use, if they would not.
    std::string obstacle = {};
  };

  void solve_to_accuracy(ResultFiles &files) override;
  StepVerdict judge_by_objective();
  StepVerdict judge_by_state();
  bool steps_fit(unsigned int n_steps) const;

  /// Why a run cannot go on with these steps. Empty if it can.
  std::string obstacle_to(const std::vector<double> &breakpoints) const;
  void move_to_steps(const std::vector<double> &breakpoints, bool keeps_control);
  /// @}

  std::unique_ptr<Case> problem;
  std::optional<FormulationChoice> choice;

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
