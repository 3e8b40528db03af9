#include <pintoc/internal/base/collective.h>
#include <pintoc/inverse/parameter_functional.h>

#include "driver/fits/parameter_list.h"
#include "driver/gradient_check.h"

#include <iomanip>
#include <numeric>

namespace pintoc::internal
{
namespace
{
/// A few constants, which LevenbergMarquardt finds from their sensitivities.
class ParameterFit : public Fit
{
  using Constants = dealii::Vector<double>;

public:
  ParameterFit(const FitProblem &problem, std::vector<std::string> names)
    : Fit(problem), list(problem.settings, std::move(names)), values(list.guess)
  {
    method.max_iterations = problem.settings.optimizer.max_iterations;
    method.gradient_tolerance = problem.settings.optimizer.gradient_tolerance;
    // This finds a first guess that has no meaning before anything is written.
    problem.model_on(problem.space);
  }

  std::string description() const override
  {
    return joined(list.names, ", ") + ", by Levenberg and Marquardt's method";
  }

  void prepare() override
  {
    functional.reset();
    Objective<DistributedVector> objective = problem.state_terms;
    objective.control_cost = *problem.settings.objective.control_cost;
    functional = std::make_unique<ParameterFunctional<DistributedVector>>(
      problem.grid.time,
      [this](const Constants &at) { return problem.model_for(list.problem_at(at)); }, objective,
      problem.solver_settings());
    functional->lower_bound = list.lower;
    functional->upper_bound = list.upper;
  }

  SolvedModel<DistributedVector> &solved() const override { return *functional; }

  OptimizerState minimize(RunRecord &record, const Hooks &hooks) override
  {
    uncertainty.reset();
    return recorded(memory, record, hooks, method,
                    [&] { return method.minimize(*functional, values, memory); });
  }

  double noise() const override
  {
    return functional->value_uncertainty() + functional->error_bounds()->rounding_error;
  }

  void summarize(RunSummary &summary) override
  {
    summary.objective_parts = state_parts();
    summary.objective_parts->control =
      *problem.settings.objective.control_cost * values.norm_sqr() / 2;
    uncertainty.emplace(functional->gauss_newton_matrix());
    summary.parameters.clear();
    for (unsigned int k = 0; k < values.size(); ++k)
    {
      FittedParameter &found =
        summary.parameters.emplace_back(FittedParameter{list.names[k], values[k]});
      if (uncertainty->is_determined(k) && noise_level())
        found.deviation = *noise_level() * uncertainty->deviation(k);
      for (unsigned int l = 0; l < values.size(); ++l)
        found.correlations.push_back(uncertainty->correlation(k, l));
      if (const std::string doubt = doubt_of(k, found); !doubt.empty())
        summary.warnings.push_back("Control/Parameters: " + doubt);
      if (values[k] == list.lower[k] || values[k] == list.upper[k])
        summary.warnings.push_back(
          text(values[k] == list.lower[k] ? "Control/Lower bound" : "Control/Upper bound", ": '",
               found.name, "' lies on it. The deviations take no account of that."));
    }
    if (summary.optimizer->status == OptimizerStatus::converged)
      doubt_the_sigmas(summary);
  }

  void check_gradient(Console &console, RunSummary &summary) override
  {
    // Each moves by at most a tenth of itself, and by no more than could take all of J away.
    Constants direction = values;
    for (unsigned int k = 0; k < values.size(); ++k)
    {
      const double reach =
        std::sqrt(summary.optimizer->value / functional->gauss_newton_matrix()(k, k));
      const double size = std::min(values[k] != 0 ? 0.1 * std::abs(values[k]) : HUGE_VAL,
                                   reach > 0 ? reach : HUGE_VAL);
      direction[k] = (std::isfinite(size) ? size : 1) * (0.75 + 0.25 * std::sin(2. * k)) *
                     (values[k] < list.upper[k] ? 1 : -1);
    }
    test_derivatives(*functional, values, direction, 1, problem.settings, console, summary);
  }

private:
  double n_readings() const
  {
    return static_cast<double>(problem.settings.objective.sensors.n_readings());
  }

  /// The readings less the unknowns.
  double freedom() const { return n_readings() - static_cast<double>(values.size()); }

  /// The readings' errors over their sigmas: 1 if those are given, or else as the residuals show.
  /// There is none unless J is a sensor term alone.
  std::optional<double> noise_level() const
  {
    const ObjectiveSettings &objective = problem.settings.objective;
    if (!objective.sensors.is_set() || objective.has_target() || *objective.control_cost > 0)
      return std::nullopt;
    if (objective.sensors.data->has_sigmas)
      return 1;
    return freedom() > 0 ? std::optional(std::sqrt(2 * functional->costs().sensors / freedom()))
                         : std::nullopt;
  }

  std::string doubt_of(const unsigned int k, const FittedParameter &found) const
  {
    const std::string lead = text("the data cannot determine '", found.name, "'");
    if (list.lower[k] == list.upper[k])
      return text("'", found.name, "' is not fitted, since its bounds are equal.");
    if (!(functional->gauss_newton_matrix()(k, k) > 0))
      return lead + ", since a small change of it has no effect on what is measured.";
    std::vector<std::string> partners;
    for (unsigned int l = 0; l < values.size(); ++l)
      if (l != k && std::abs(found.correlations[l]) > 0.95)
        partners.push_back("'" + list.names[l] + "'");
    const std::string others = partners.empty() ? "other parameters" : joined(partners, " and ");
    if (!uncertainty->is_determined(k))
      return text(lead, ", since ", others, " can make up for any change of it.");
    if (!(found.deviation > std::abs(found.value)))
      return "";
    return text(std::setprecision(3), lead, " well: its standard deviation ", *found.deviation,
                " is larger than its value",
                partners.empty() ? "." : ", and " + others + " can nearly make up for it.");
  }

  void doubt_the_sigmas(RunSummary &summary) const
  {
    if (!noise_level() || !problem.settings.objective.sensors.data->has_sigmas || freedom() <= 0)
      return;
    const double ratio = 2 * functional->costs().sensors / freedom();
    if (ratio > 1 + std::max(0.2, 5 * std::sqrt(2 / freedom())))
      summary.warnings.push_back(text(
        std::setprecision(3), "Objective/Sensor file: the residuals are ", std::sqrt(ratio),
        " times the sigmas. Either those are too small, and so are the deviations, or the model "
        "does not fit, or this is only a local minimum."));
  }

  /// Warns if the finer solve would move a parameter by more than the noise does.
  void compare_with(const std::vector<double> &predictions, const bool in_space,
                    RunSummary &summary) const override
  {
    if (!uncertainty || !noise_level())
      return;
    const std::vector<Reading> &readings = problem.settings.objective.sensors.data->readings;
    Constants pulls(values.size()), shifts(values.size());
    for (unsigned int k = 0; k < values.size(); ++k)
      for (std::size_t i = 0; i < readings.size(); ++i)
        pulls[k] += functional->sensitivities(k)[i] *
                    (functional->predictions()[i] - predictions[i]) /
                    (readings[i].sigma * readings[i].sigma);
    uncertainty->covariance().vmult(shifts, pulls);
    std::vector<std::string> moves;
    for (unsigned int k = 0; k < values.size(); ++k)
      if (const double shift = std::abs(shifts[k]);
          shift > *noise_level() * uncertainty->deviation(k) && shift > 1e-4 * std::abs(values[k]))
        moves.push_back(text(std::setprecision(2), "'", list.names[k], "' by about ", shifts[k]));
    const bool is_spectral = problem.settings.space.backend == SpaceSettings::Backend::spectral;
    if (!moves.empty())
      summary.warnings.push_back(text(!in_space     ? "Time/Steps: more steps"
                                      : is_spectral ? "Space/Points: more points"
                                                    : "Space/Refinements: a finer mesh",
                                      " would move ", joined(moves, ", and "),
                                      ", which is more than the standard deviation."));
  }

  CheckpointTable table() override
  {
    const SpaceTimeCommunicator &ranks = problem.grid.time.communicator();
    CheckpointTable result{"keys",
                           std::vector<std::uint64_t>(ranks.space_rank() == 0 ? values.size() : 0),
                           [this](const DistributedVector &, std::vector<double> &row)
                           { row.assign(values.begin(), values.end()); },
                           [this, &ranks](std::vector<double> row, DistributedVector &)
                           {
                             broadcast(ranks.space(), 0, row);
                             std::copy(row.begin(), row.end(), values.begin());
                           }};
    std::iota(result.keys.begin(), result.keys.end(), 0);
    result.arrays["control"] = {&stands_for_values};
    return result;
  }

  ProblemSettings settings_found() const override { return list.problem_at(values); }

  std::shared_ptr<const Discretization> space_found() const override
  {
    return problem.space_for(settings_found());
  }

  Model<DistributedVector> model_found(const FitProblem &finer, const Refinement *) const override
  {
    return finer.model_on(finer.space);
  }

  const ParameterList list;
  Constants values;
  DistributedVector stands_for_values;
  LevenbergMarquardt method;
  OptimizerMemory<Constants> memory;
  std::unique_ptr<ParameterFunctional<DistributedVector>> functional;

  /// It is set by summarize().
  std::optional<Uncertainty> uncertainty;
};
} // namespace

std::unique_ptr<Fit> make_parameter_fit(const FitProblem &problem, std::vector<std::string> names)
{
  return std::make_unique<ParameterFit>(problem, std::move(names));
}
} // namespace pintoc::internal
