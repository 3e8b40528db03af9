#include <pintoc/internal/base/collective.h>
#include <pintoc/internal/base/vector_operations.h>

#include "driver/estimates/error_estimates.h"
#include "driver/estimates/misfit_correction.h"
#include "driver/estimates/node_sample.h"
#include "driver/estimates/refined_control.h"
#include "driver/estimates/sampled_problem.h"
#include "driver/estimates/step_polynomials.h"

namespace pintoc::internal
{
namespace
{
/**
 * The Lagrangian on the richer space minus that on the case's own. On the richer one the state
 * gains a *surplus* e. Only the part of e counts that the poorer space cannot hold, since the
 * adjoint equation cancels the rest. So one backward Euler step from the start is enough to find
 * it.
 */
class LagrangianInSpace
{
public:
  LagrangianInSpace(const Case &problem, const Refinement &refinement)
    : problem(problem), objective(problem.settings.objective), refinement(refinement),
      fine_actuator(problem.settings.control.make(
        *refinement.space, problem.settings.problem.vocabulary(), objective)),
      coarse(problem, *problem.space, *problem.actuator),
      fine(problem, *refinement.space, *fine_actuator), control(problem, refinement, coarse, fine),
      correction(problem), states(problem.field("state")), adjoints(problem.field("adjoint")),
      targets(problem.field("target")), state(problem.grid, states, problem.problem.initial_state),
      adjoint(problem.grid, adjoints), initial_surplus(fine.vector())
  {
    // A frozen target starts from the same values as the state, and shares their error.
    if (objective.frozen())
      return;
    refinement.space->interpolate(problem.given.initial_state, 0, initial_surplus);
    initial_surplus -= lifted(problem.problem.initial_state);
  }

  /// With p . M e' integrated by parts. It leaves the surplus of this node behind.
  double integrand(const TimePoint &point)
  {
    const double fraction = problem.grid.rule.nodes()[point.node];
    const DistributedVector &y = states(point), &p = adjoints(point);
    DistributedVector rate = coarse.vector(), load = rate, defect = rate;
    state.rate(point.step, fraction, rate);
    const DistributedVector fine_y = lifted(y), fine_rate = lifted(rate), fine_p = lifted(p);
    linearize_at(point.time, fine_y);
    DistributedVector fine_load = fine.vector(), fine_defect = fine_load;
    double sum = control.transfer(point, p, fine_p, load, fine_load);

    // The surplus takes up what the Dirichlet values lack, and then the equation's defect.
    DistributedVector richer_y = fine_y;
    refinement.space->impose_dirichlet_values(point.time, richer_y);
    fine.defect(point.time, richer_y, fine_rate, fine_defect);
    fine.mass(initial_surplus, surplus = fine.vector());
    fine_defect.sadd(-point.time, point.time, fine_load);
    fine_defect += surplus;
    refinement.solve_surplus(point.time, fine_defect, surplus);
    richer_y += surplus;
    assign(surplus, 1, richer_y, -1, fine_y);

    coarse.defect(point.time, y, rate, defect);
    fine.defect(point.time, richer_y, fine_rate, fine_defect);
    sum += fine_p * (fine_defect -= fine_load) - p * (defect -= load);
    adjoint.rate(point.step, fraction, rate);
    if (problem.grid.equation.varying_mass.apply)
      sum += varying_mass_term(point, fine_y);
    else
      sum -= mass_product(rate, surplus);
    if (objective.has_state_bounds())
      sum += refinement.space->inner_product(lifted(problem.field("multiplier")(point)), surplus);
    sum += fine.further_running_cost(point, richer_y) - coarse.further_running_cost(point, y);
    if (objective.tracking_weight == 0)
      return sum;

    DistributedVector misfit = y;
    misfit -= targets(point);
    fine.subtract_target(point.time, richer_y);
    return sum + objective.tracking_weight * gain(misfit, richer_y, true);
  }

  /// What integration by parts leaves at the start.
  double initial_term()
  {
    DistributedVector p = coarse.vector();
    adjoint.value(0, 0, p);
    linearize_at(0, lifted(problem.problem.initial_state));
    return -mass_product(p, initial_surplus);
  }

  /// The same at the end, with the terminal cost.
  double terminal_term(const TimePoint &last)
  {
    integrand(last);
    DistributedVector richer_y = lifted(states(last));
    richer_y += surplus;
    const double sum = mass_product(adjoints(last), surplus) +
                       fine.further_terminal_cost(richer_y) -
                       coarse.further_terminal_cost(states(last));
    if (objective.terminal_weight == 0)
      return sum;

    DistributedVector misfit = states(last), fine_misfit = fine.vector();
    refinement.space->interpolate(problem.given.terminal_target, last.time, fine_misfit);
    fine_misfit.sadd(-1, 1, richer_y);
    misfit -= problem.terminal_target();
    const bool is_frozen = objective.frozen() && objective.terminal_target.empty();
    return sum + objective.terminal_weight * gain(misfit, fine_misfit, false, is_frozen);
  }

private:
  DistributedVector lifted(const DistributedVector &vector) const
  {
    DistributedVector result = fine.vector();
    refinement.prolongate(vector, result);
    return result;
  }

  double mass_product(const DistributedVector &p, const DistributedVector &fine_vector) const
  {
    DistributedVector dual = fine.vector();
    fine.mass(now, present_state, fine_vector, dual);
    return lifted(p) * dual;
  }

  void linearize_at(const double time, const DistributedVector &fine_state)
  {
    now = time;
    present_state = fine_state;
  }

  /// -(M p)' . e, where M changes along the step. The derivative is a difference quotient.
  double varying_mass_term(const TimePoint &point, const DistributedVector &fine_y)
  {
    constexpr double width = 1e-3;
    const double fraction = problem.grid.rule.nodes()[point.node] - width;
    const double later = mass_product(adjoints(point), surplus);
    DistributedVector p = coarse.vector(), y = p;
    adjoint.value(point.step, fraction, p);
    state.value(point.step, fraction, y);
    linearize_at(problem.grid.time.time(point.step, fraction), lifted(y));
    const double earlier = mass_product(p, surplus);
    linearize_at(point.time, fine_y);
    return (earlier - later) / (width * problem.grid.time.step_size(point.step));
  }

  /// Half the square of the misfit on the richer space, minus that on the poorer one.
  double gain(const DistributedVector &misfit, const DistributedVector &fine_misfit,
              const bool is_running, const bool is_frozen = false) const
  {
    const DistributedVector same = lifted(misfit);
    const double quadrature = (fine.observed(same, same) - coarse.observed(misfit, misfit)) / 2;

    // A frozen target is as rough as the state, so the surplus is no misfit of its own.
    if (is_running ? objective.frozen() : is_frozen)
      return quadrature + fine.observed(same, surplus);

    DistributedVector unseen = fine_misfit, decay = fine_misfit;
    unseen -= same;
    const double square = fine.observed(unseen, unseen);
    if (square == 0)
      return quadrature;

    // Holding the state takes the square of its rate of decay, and reaching it twice that rate.
    fine.diffusion(now, present_state, unseen, decay);
    const double duration = problem.grid.time.end_time();
    const double rate =
      1 / duration + std::abs(decay * unseen) /
                       (problem.typical_capacity * refinement.space->inner_product(unseen, unseen));
    const double share =
      is_running ? correction.share_left(objective.tracking_weight, rate * rate)
                 : correction.share_left(objective.terminal_weight, 2 * rate - 1 / duration);
    return quadrature + fine.observed(same, unseen) + share * square / 2;
  }

  const Case &problem;
  const ObjectiveSettings &objective;
  const Refinement &refinement;
  std::unique_ptr<Actuator> fine_actuator;
  SampledProblem coarse, fine;
  RefinedControl control;
  MisfitCorrection correction;
  NodalData states, adjoints, targets;
  StepPolynomials state, adjoint;
  DistributedVector initial_surplus, surplus;

  /// Where coefficients that change are taken.
  double now = 0;
  DistributedVector present_state;
};
} // namespace

double estimate_space_error(const Case &problem)
{
  constexpr unsigned int sample_size = 12;
  const TimeGrid &time = problem.grid.time;
  const std::vector<WeightedNode> sample = sample_nodes(problem, sample_size);
  const std::shared_ptr<Refinement> refinement = problem.space->refined();
  LagrangianInSpace lagrangian(problem, *refinement);

  double sum = 0;
  const auto add_all = [&]
  {
    for (const auto &[point, weight] : sample)
      sum += weight * lagrangian.integrand(point);
    if (time.owns(0))
      sum += lagrangian.initial_term();
    const Objective<DistributedVector> &objective = problem.problem.objective;
    if (const unsigned int last = time.n_steps() - 1;
        time.owns(last) && (objective.terminal_cost || !objective.terminal_terms.empty()))
      sum += lagrangian.terminal_term({time.time(last, 1), last, problem.grid.rule.size() - 1});
  };
  fail_together<ExcInput>(time.communicator().time(), add_all);
  return sum_over(time.communicator().time(), sum);
}
} // namespace pintoc::internal
