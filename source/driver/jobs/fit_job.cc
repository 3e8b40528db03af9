#include "driver/estimates/assessment.h"
#include "driver/jobs/job.h"
#include "driver/steps/placement.h"

#include <iomanip>

namespace pintoc::internal
{
namespace
{
/// A run on a Fit: for an unknown that is constant in time.
class FitJob final : public Job
{
public:
  explicit FitJob(const JobOrder &order)
    : Job(order), problem(settings, settings.space.make(settings.problem, settings.domain, ranks),
                          options.resume ? checkpoint.breakpoints() : std::vector<double>()),
      fit(settings.control.kind->make_fit(problem))
  {
    fit->prepare();
    if (options.resume)
      record = fit->read(checkpoint);
    take_up_record();
    console.describe(*fit, bytes);
    announce_start();
  }

private:
  const SpaceTimeGrid &grid() const override { return problem.grid; }

  void solve_with_costs(ResultFiles &files) override { solve_reduced(files); }

  void optimize(const ReducedFunctionalSettings &chosen, ResultFiles &files) override
  {
    problem.solver = chosen.solver;
    fit->prepare();
    const auto report = [&](const OptimizerState &state) { note_iteration(state, files); };
    minimize(
      [&](const std::function<void()> &before_solve) {
        return fit->minimize(record, {report, before_solve});
      });
  }

  /// It halves all steps, since a solve on halved steps does not tell which of them are to blame.
  void solve_to_accuracy(ResultFiles &files) override
  {
    while (true)
    {
      solve_with_regularization(files);
      if (summary.interrupted || !summary.failure.empty())
        return;
      const double value = std::abs(summary.optimizer->value), error = std::abs(change_of_j(false));
      const std::string estimate = text(std::setprecision(2), "the estimated relative error on ",
                                        summary.steps, " steps is ", error > 0 ? error / value : 0);
      if (error <= 0.7 * *settings.accuracy * value + fit->noise())
        return console.line("\nTime/Accuracy is met: " + estimate + ".");
      const std::vector<double> breakpoints = halved_steps(problem.grid.time);
      const bool has_stopped_early = !has_converged() && settings.optimizer.max_iterations > 0;
      if (const std::string obstacle = has_stopped_early
                                         ? "the optimizer has not converged"
                                         : obstacle_to_steps(breakpoints, settings.steps);
          !obstacle.empty())
        return summary.warnings.push_back(
          text("Time/Accuracy: it is not met, since ", obstacle, ": ", estimate, "."));
      console.line(text("\nTime/Accuracy: ", estimate, ". Going on with ", 2 * summary.steps, "."));
      begin_round();
      restart_regularization();
      fit->drop_memory();
      problem.move_to(breakpoints);
      summary.steps = problem.grid.time.n_steps();
    }
  }

  double least_curvature() override
  {
    fit->prepare();
    return fit->least_curvature();
  }

  const std::vector<double> &predictions() const override { return fit->solved().predictions(); }

  void count_work() override
  {
    using Work = SolvedModel<DistributedVector>::Work;
    const SolvedModel<DistributedVector> &solved = fit->solved();
    summary.state += solved.statistics(Work::state);
    summary.adjoint += solved.statistics(Work::adjoint);
    summary.auxiliary += solved.statistics(Work::auxiliary);
    summary.segments = problem.n_segments;
  }

  std::vector<CheckpointTable> checkpoint_tables() override { return {fit->table_to_write()}; }

  void end_minimization() override
  {
    fit->drop_memory();
    step_iterations.read(fit->solved());
    fit->summarize(summary);
  }

  SolvedFields solved_fields() const override { return fit->solved_fields(); }
  void test_gradient() override { fit->check_gradient(console, summary); }

  void assess() override
  {
    warn_of_early_end(settings, summary);
    if (settings.output.error_estimates)
      judge_errors(
        settings, [&] { return change_of_j(false); }, [&] { return change_of_j(true); },
        fit->noise(), summary);
  }

  double change_of_j(const bool in_space)
  {
    ++earlier.auxiliary.solves;
    return fit->change_when_finer(in_space, summary);
  }

  FitProblem problem;
  const std::unique_ptr<Fit> fit;
};
} // namespace

std::unique_ptr<Job> make_fit_job(const JobOrder &order)
{
  return std::make_unique<FitJob>(order);
}
} // namespace pintoc::internal
