#pragma once

#include <pintoc/internal/control/all_at_once/compliance.h>
#include <pintoc/internal/control/all_at_once/equation_operator.h>
#include <pintoc/internal/control/all_at_once/state_barrier.h>
#include <pintoc/internal/control/summed_objective.h>

namespace pintoc::internal
{
/**
 * What is left to minimize over the state once the control has been eliminated:
 *
 *     phi(y) = the terms in the state + (E(y) - c, p) / 2,   p = C^-1 (E(y) - c),
 *
 * with the Compliance C and an offset c. Its gradient is l_y + L^T p, so p is the adjoint. All
 * functions are collective, and refer to the state of the latest evaluate().
 */
template <typename VectorType>
class Subproblem
{
public:
  using Path = Trajectory<VectorType>;

  /// Refers to its arguments. @p bounds may be null.
  Subproblem(SpaceTime<VectorType> &nodes, const SummedObjective<VectorType> &objective,
             Compliance<VectorType> &compliance, StateBarrier<VectorType> *bounds, Path &adjoint)
    : nodes(nodes), objective(objective), compliance(compliance), bounds(bounds), adjoint(adjoint),
      equation(nodes), term(nodes.vector()), primal(term)
  {
  }

  /// The terms of J in the state.
  double state_cost_of(const Path &y) const
  {
    return nodes.integrate([&](const TimePoint &point) { return cost_at(point, y[point]); });
  }

  void evaluate(const Path &y)
  {
    double cost = 0, shares = 0;
    equation.residual(y,
                      [&](const TimePoint &point, VectorType &residual)
                      {
                        if (residuals.n_nodes() > 0)
                          assign(residuals[point], residual);
                        shares += nodes.weight(point) * weigh(point, y[point], residual);
                        cost += nodes.weight(point) * cost_at(point, y[point]);
                      });
    state_cost = sum_over(nodes.grid.communicator().time(), cost);
    value = state_cost + sum_over(nodes.all(), shares);
  }

  /// The same from the `residuals`, when only the offsets, C or the barrier have changed.
  void evaluate_again(const Path &y)
  {
    value = state_cost + nodes.integrate_shares(
                           [&](const TimePoint &point)
                           {
                             assign(term, residuals[point]);
                             return weigh(point, y[point], term);
                           });
  }

  void gradient(const Path &y, Path &result)
  {
    equation.product(Direction::backward, y, adjoint,
                     [&](const TimePoint &point, VectorType &dual)
                     {
                       if (bounds)
                         bounds->add_derivative(point, dual);
                       if (objective.terminal.value && nodes.is_end(point))
                       {
                         objective.terminal.gradient(y[point], primal);
                         add_terminal_part(point, dual);
                       }
                       if (objective.running.value)
                         objective.running.derivative(point, y[point], term);
                       store(dual, result[point]);
                     });
  }

  /// @p result = (W + L^T C^-1 L) @p direction, with the equation's curvature if it @p is_exact.
  void hessian_product(const Path &y, const Path &direction, const bool is_exact, Path &work,
                       Path &result)
  {
    equation.product(Direction::forward, y, direction,
                     [&](const TimePoint &point, VectorType &dual)
                     { compliance.solve(point, dual, work[point]); });
    const Path *of_mass = is_exact ? equation.mass_curvature(y, adjoint, direction) : nullptr;
    equation.product(Direction::backward, y, work,
                     [&](const TimePoint &point, VectorType &dual)
                     {
                       if (is_exact)
                       {
                         nodes.equation.linearization.second_derivative(
                           point, y[point], direction[point], adjoint[point], term);
                         assign(dual, 1, dual, -1, term);
                       }
                       if (of_mass != nullptr)
                         assign(dual, 1, dual, 1, (*of_mass)[point]);
                       if (bounds)
                         bounds->add_hessian_product(point, direction[point], dual);
                       if (objective.terminal.value && nodes.is_end(point))
                       {
                         objective.terminal.hessian(y[point], direction[point], primal);
                         add_terminal_part(point, dual);
                       }
                       if (objective.running.value)
                         objective.running.hessian(point, y[point], direction[point], term);
                       store(dual, result[point]);
                     });
  }

  bool has_exact_hessian() const
  {
    const Linearization<VectorType> &derivatives = nodes.equation.linearization;
    const VaryingMass<VectorType> &mass = nodes.equation.varying_mass;
    return derivatives.depends_on_state && derivatives.second_derivative &&
           (!mass.derivative || mass.second_derivative);
  }

  double value = 0, state_cost = 0;
  /// Empty offsets are 0. E(y) is kept if the residuals have been sized.
  Path offsets, residuals;

private:
  /// A terminal term counts as a density at the last node.
  double cost_at(const TimePoint &point, const VectorType &y) const
  {
    return (objective.running.value ? objective.running.value(point, y) : 0) +
           (objective.terminal.value && nodes.is_end(point)
              ? objective.terminal.value(y) / nodes.weight(point)
              : 0);
  }

  /// Sets the adjoint, and returns this rank's share of the penalties. It uses up the residual.
  double weigh(const TimePoint &point, const VectorType &y, VectorType &residual)
  {
    if (offsets.n_nodes() > 0)
      assign(residual, 1, residual, -1, offsets[point]);
    compliance.solve(point, residual, adjoint[point]);
    return local_dot(residual, adjoint[point]) / 2 + (bounds ? bounds->evaluate(point, y) : 0);
  }

  void add_terminal_part(const TimePoint &point, VectorType &dual)
  {
    times_mass(nodes.equation.apply_mass, primal, term);
    assign(dual, 1, dual, 1 / nodes.weight(point), term);
  }

  /// Adds the running terms' part, which is in `term`.
  void store(const VectorType &dual, VectorType &result) const
  {
    assign(result, 1, dual, objective.running.value ? 1 : 0, term);
    if (nodes.equation.direct.clear_dirichlet_entries)
      nodes.equation.direct.clear_dirichlet_entries(result);
  }

  SpaceTime<VectorType> &nodes;
  const SummedObjective<VectorType> &objective;
  Compliance<VectorType> &compliance;
  StateBarrier<VectorType> *bounds;
  Path &adjoint;
  EquationOperator<VectorType> equation;
  VectorType term, primal;
};
} // namespace pintoc::internal
