#include "driver/problem/formulation_choice.h"

#include <pintoc/internal/control/all_at_once/scales.h>

#include "driver/memory.h"
#include "driver/problem/case.h"

#include <deal.II/lac/lapack_full_matrix.h>

#include <cmath>

namespace pintoc::internal
{
namespace
{
/// The equation at its initial state. On elements, its slowest mode takes a factorization.
class FirstLook
{
public:
  explicit FirstLook(const Case &problem)
    : nodes(problem.grid.time, problem.problem, problem.grid.rule,
            problem.settings.rules().size() - 1),
      start{0, 0, 0, static_cast<unsigned int>(problem.settings.rules().size() - 1)},
      space(*problem.space), mode(nodes.map.one), scratch(mode)
  {
  }

  double decay()
  {
    if (!known_decay)
      known_decay = std::max(0., nodes.constant_part.slowest_decay(nodes.duration(), mode));
    return *known_decay;
  }

  /// The logarithm of the factor by which the slowest mode grows, if that is above @p limit.
  std::optional<double> growth_above(const double limit)
  {
    PointArray rates;
    reaction_rates(nodes, start, nodes.initial_state, scratch, rates);
    const double least = rates.empty() ? 0 : *std::min_element(rates.begin(), rates.end());
    if (!(max_over(nodes.all(), -least) * nodes.duration() > limit))
      return std::nullopt;
    const double loss = decay();
    const double growth = max_over(nodes.all(), (gain() - loss) * nodes.duration());
    return growth > limit ? std::optional(growth) : std::nullopt;
  }

  /// Whether a @p contrast that falls with the rate at which the equation forgets is above @p
  /// limit.
  bool exceeds(const std::function<double(double rate)> &contrast, const double limit)
  {
    const double rate = 1 / nodes.duration();
    return contrast(rate) > limit && max_over(nodes.all(), contrast(rate + decay())) > limit;
  }

private:
  /**
   * The rate at which the reaction feeds the mode. In a system, that is an eigenvalue of the matrix
   * between the mode's components, since any norm would depend on their units.
   */
  double gain()
  {
    const std::vector<DistributedVector> parts = components_of_mode();
    dealii::LAPACKFullMatrix<double> rates(parts.size());
    for (unsigned int l = 0; l < parts.size(); ++l)
    {
      nodes.equation.linearization.explicit_product(start, nodes.initial_state, parts[l], scratch);
      for (unsigned int k = 0; k < parts.size(); ++k)
        if (!std::isfinite(rates(k, l) = parts[k] * scratch))
          return 0;
    }
    rates.compute_eigenvalues();
    double largest = -HUGE_VAL;
    for (unsigned int k = 0; k < parts.size(); ++k)
      largest = std::max(largest, rates.eigenvalue(k).real());
    return largest;
  }

  /// Each has the norm 1, or is 0.
  std::vector<DistributedVector> components_of_mode()
  {
    std::vector<DistributedVector> parts(space.component_names().size(), mode);
    const std::vector<unsigned int> components = space.point_components();
    PointArray values;
    for (unsigned int k = 0; parts.size() > 1 && k < parts.size(); ++k)
    {
      nodes.map.values(mode, values);
      for (std::size_t i = 0; i < values.size(); ++i)
        values[i] = components[i] == k ? values[i] : 0;
      nodes.map.function(values, parts[k]);
      times_mass(nodes.equation.apply_mass, parts[k], scratch);
      const double square = parts[k] * scratch;
      parts[k] *= square > 0 ? 1 / std::sqrt(square) : 0;
    }
    return parts;
  }

  SpaceTime<DistributedVector> nodes;
  const TimePoint start;
  const Discretization &space;
  DistributedVector mode, scratch;
  std::optional<double> known_decay;
};

/// What makes the reduced formulation slow although it works, if anything does.
std::string reason_of_speed(const Case &problem, const double control_cost, FirstLook &look)
{
  const CaseSettings &settings = problem.settings;
  const ObjectiveSettings &objective = settings.objective;
  const double damping = std::sqrt(objective.tracking_weight / control_cost);
  const auto running = [&](const double rate) { return std::pow(damping / rate, 2); };
  const auto terminal = [&](const double rate)
  { return objective.terminal_weight / (control_cost * (rate + damping)); };
  if (!settings.control.acts_everywhere() || control_cost == 0)
    return "";
  if (settings.control.has_bounds() || objective.sparsity_cost > 0)
    return look.exceeds(running, 3e3) ? "the control is cheap, and has bounds or a sparsity cost"
                                      : "";
  if (!objective.tracks_everywhere())
    return "";
  if (look.exceeds(terminal, 100))
    return "the terminal weight is large";
  if (problem.grid.equation.linearization.depends_on_state && !settings.traits.solves_approximate &&
      problem.space->level_sizes().back() >= Method::fewest_unknowns_for_shortcuts &&
      look.exceeds(running, 1e3))
    return "the control is cheap and acts everywhere, so no nonlinear solve is needed";
  return "";
}
} // namespace

FormulationChoice::FormulationChoice(const Case &problem)
{
  const CaseSettings &settings = problem.settings;
  const SpaceTimeCommunicator &ranks = problem.grid.time.communicator();
  if (settings.optimizer.max_iterations == 0 || !setting_for_reduced(settings).empty())
    return;
  const double bytes = expected_memory_all_at_once(settings, ranks);
  if (settings.formulation == Formulation::all_at_once || settings.objective.has_state_bounds())
  {
    refuse_unless_it_fits(bytes, ranks.all(),
                          "Lower Time/Steps, Time/Nodes or " + settings.space.size_parameters() +
                            ", or use more machines.");
    is_all_at_once = true;
    reason = settings.formulation == Formulation::all_at_once ? "" : "the state has bounds";
    return;
  }
  // Who says how the equation is to be solved would see that ignored.
  if (!settings.automatic_integrator || !settings.automatic_sweeper ||
      settings.functional.solver.max_iterations != PfasstSettings().max_iterations)
    return;
  const double control_cost = problem.control_convexity();
  const bool is_boxed = problem.optimizer.lower_bound && problem.optimizer.upper_bound;
  if ((control_cost == 0 && !is_boxed) || !fits_into_memory(bytes, ranks.all()))
    return;

  may_change = true;
  const bool is_free = !settings.control.has_bounds() && settings.objective.sparsity_cost == 0;
  patience = !settings.control.acts_everywhere() ? 200 : is_free ? 25 : 50;
  FirstLook look(problem);
  if (const std::optional<double> growth = look.growth_above(6))
  {
    reason = text("the equation is unstable: an error grows by e^", std::round(*growth));
    may_change = false;
  }
  // Who lists levels gets sweeps, as long as they work.
  else if (settings.functional.solver.integrator == Integrator::direct)
    reason = reason_of_speed(problem, control_cost * std::pow(problem.typical_capacity, 2), look);
  is_all_at_once = !reason.empty();
  if (is_all_at_once)
    patience = 150;
}
} // namespace pintoc::internal
