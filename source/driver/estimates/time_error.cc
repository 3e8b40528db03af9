#include <pintoc/internal/base/collective.h>
#include <pintoc/internal/base/vector_operations.h>
#include <pintoc/internal/control/completed_space.h>
#include <pintoc/internal/equation/dual_norm.h>
#include <pintoc/internal/step/diagonalization.h>

#include "driver/estimates/control_response.h"
#include "driver/estimates/error_estimates.h"
#include "driver/estimates/misfit_correction.h"
#include "driver/estimates/sampled_problem.h"
#include "driver/estimates/step_polynomials.h"

#include <deal.II/base/quadrature_lib.h>

namespace pintoc::internal
{
namespace
{
/// The integrand of the Lagrangian between the nodes.
class LagrangianInTime
{
public:
  explicit LagrangianInTime(const Case &problem)
    : problem(problem), grid(problem.grid), sampled(problem, *problem.space, *problem.actuator),
      controls(completed(problem.problem.control, grid.equation)),
      state(grid, problem.field("state"), problem.problem.initial_state),
      adjoint(grid, problem.field("adjoint")), control(grid, view(problem.control)),
      nodal_state(grid, problem.field("state")), nodal_target(grid, problem.field("target")),
      y(grid.vector()), rate(y), p(y), defect(y), term(y), u(make_vector(controls.reinit_vector)),
      correction(problem),
      objective(problem.problem.objective, grid.equation.reinit_vector, controls.reinit_vector)
  {
    if (problem.settings.objective.frozen())
      frozen_target.emplace(grid, problem.field("target"), problem.problem.initial_state);

    const CaseSettings &settings = problem.settings;
    const bool has_kinks = settings.control.has_bounds() || settings.objective.sparsity_cost > 0;
    const bool responds = *settings.objective.control_cost > 0 ||
                          (problem.optimizer.lower_bound && problem.optimizer.upper_bound);
    if (has_kinks && responds && settings.optimizer.max_iterations > 0 && !objective.control.value)
      response.emplace(problem, sampled);
  }

  /// The integral over a step, less what its nodes have made of it.
  double error_in(const unsigned int step)
  {
    // What M nodes cannot see is first of all Legendre's polynomial of degree M. The effort is the
    // square of its derivative over its own.
    const double m = grid.rule.size(), size = grid.time.step_size(step);
    unseen_share = correction.share_left(problem.settings.objective.tracking_weight,
                                         2 * m * (m + 1) * (2 * m + 1) / (size * size));

    double sum = 0;
    const dealii::QGauss<1> gauss(grid.rule.size() + 1);
    for (unsigned int q = 0; q < gauss.size(); ++q)
      sum += gauss.weight(q) * (*this)(step, gauss.point(q)[0]);
    const std::vector<double> weights = problem.settings.functional.quadrature_weights(grid.rule);
    for (unsigned int node = 0; node < weights.size(); ++node)
      sum -= weights[node] * computed({grid.time.time(step, grid.rule.nodes()[node]), step, node});
    return size * (sum + (response ? kinks(step) : 0));
  }

private:
  double computed(const TimePoint &point) const
  {
    const DistributedVector &at_node = problem.control[point];
    return 0.5 * objective.control_cost * controls.inner_product(at_node, at_node) +
           (objective.running.value ? objective.running.value(point, problem.state()[point]) : 0) +
           (objective.control.value ? objective.control.value(point, at_node) : 0);
  }

  /// Between the nodes, a control with bounds would follow the adjoint and not a polynomial.
  double kinks(const unsigned int step)
  {
    const auto least = [&](const double fraction)
    {
      const TimePoint point{grid.time.time(step, fraction), step, TimePoint::between_nodes};
      adjoint.value(step, fraction, p);
      response->respond(point, p);
      controls.adjoint_action(point, p, u);
      return response->cost(point) - controls.inner_product(u, response->u);
    };
    double sum = 0;
    const dealii::QGauss<1> gauss(3 * grid.rule.size());
    for (unsigned int q = 0; q < gauss.size(); ++q)
      sum += gauss.weight(q) * least(gauss.point(q)[0]);
    for (unsigned int node = 0; node < grid.rule.size(); ++node)
      sum -= grid.rule.weights()[node] * least(grid.rule.nodes()[node]);
    return sum;
  }

  double operator()(const unsigned int step, const double fraction)
  {
    const double time = grid.time.time(step, fraction);
    state.value(step, fraction, y);
    state.rate(step, fraction, rate);
    adjoint.value(step, fraction, p);
    control.value(step, fraction, u);
    problem.space->impose_dirichlet_values(time, y);

    sampled.defect(time, y, rate, defect);
    const TimePoint point{time, step, TimePoint::between_nodes};
    controls.action(point, u, term);
    assign(defect, 1, defect, -1, term);
    const double control_cost = *problem.settings.objective.control_cost;
    const double untracked = p * defect + 0.5 * control_cost * controls.inner_product(u, u) +
                             sampled.further_running_cost(point, y) +
                             sampled.further_control_cost(point, u);
    return untracked + tracking(step, fraction);
  }

  /// It uses up y.
  double tracking(const unsigned int step, const double fraction)
  {
    const double weight = problem.settings.objective.tracking_weight;
    if (weight == 0)
      return 0;
    DistributedVector &misfit = y, &unseen = defect;
    if (frozen_target)
    {
      frozen_target->value(step, fraction, term);
      assign(misfit, 1, y, -1, term);
    }
    else
      sampled.subtract_target(grid.time.time(step, fraction), misfit);

    const double square = sampled.observed(misfit, misfit);
    if (step > 0 && unseen_share > 0.999)
      return 0.5 * weight * square;

    nodal_state.value(step, fraction, term);
    assign(unseen, 1, misfit, -1, term);
    nodal_target.value(step, fraction, term);
    assign(unseen, 1, unseen, 1, term);
    const double unseen_square = sampled.observed(unseen, unseen);
    return 0.5 * weight *
           (square - unseen_square +
            (step > 0 ? unseen_share * unseen_square : initial_layer(unseen)));
  }

  /**
   * What counts of the square of the unseen misfit in the first step. There it stems from the
   * initial state, and dies out in a layer that may be far thinner than any polynomial's.
   */
  double initial_layer(const DistributedVector &unseen)
  {
    // Diffusion shortens the layer. The shift is the first node's, whose solver is already there.
    const double gamma =
      grid.time.step_size(0) * grid.rule.integration_weights(grid.rule.nodes()[0])[0];
    DistributedVector lasting = unseen;
    if (grid.equation.implicit_diagonal)
      std::transform(unseen.begin(), unseen.end(), grid.equation.implicit_diagonal->begin(),
                     lasting.begin(),
                     [gamma](const double d, const double rate) { return d / (1 - gamma * rate); });
    else if (gamma > 0 && (problem.settings.functional.solver.integrator == Integrator::direct ||
                           grid.equation.direct.are_approximate))
    {
      // The direct integrator has other solvers. Its smallest shift comes closest.
      const Diagonalization basis({grid.rule, Direction::forward});
      sampled.mass(unseen, lasting);
      fill(term, 0);
      const auto smallest =
        std::min_element(basis.eigenvalues.begin(), basis.eigenvalues.end(),
                         [](const auto &a, const auto &b) { return std::abs(a) < std::abs(b); });
      grid.equation.direct.solve(grid.time.step_size(0) * *smallest, lasting, term, 1e-3);
    }
    else if (gamma > 0)
    {
      sampled.mass(unseen, term);
      grid.equation.linearization.solve(
        {}, unseen, gamma, term, lasting,
        1e-3 * DualNorm(grid.equation, grid.time.communicator().space())(term));
    }

    // A cheap control ends it after the time (lambda / w)^(1/2), at a cost in proportion to that.
    const double root = std::sqrt(unseen_share);
    return (unseen_share + root * (1 - root) * (1 - root)) * sampled.observed(unseen, lasting);
  }

  const Case &problem;
  const SpaceTimeGrid &grid;
  SampledProblem sampled;
  ControlSpace<DistributedVector> controls;
  StepPolynomials state, adjoint, control, nodal_state, nodal_target;
  std::optional<StepPolynomials> frozen_target;
  DistributedVector y, rate, p, defect, term, u;
  const MisfitCorrection correction;
  const SummedObjective<DistributedVector> objective;
  std::optional<ControlResponse> response;

  /// That of the current step.
  double unseen_share = 1;
};
} // namespace

std::vector<double> estimate_time_errors(const Case &problem)
{
  const TimeGrid &time = problem.grid.time;
  LagrangianInTime lagrangian(problem);
  std::vector<double> errors(time.n_steps());
  fail_together<ExcInput>(time.communicator().time(),
                          [&]
                          {
                            for (const unsigned int step : time.local_steps())
                              errors[step] = lagrangian.error_in(step);
                          });
  MPI_Allreduce(MPI_IN_PLACE, errors.data(), static_cast<int>(errors.size()), MPI_DOUBLE, MPI_SUM,
                time.communicator().time());
  return errors;
}
} // namespace pintoc::internal
