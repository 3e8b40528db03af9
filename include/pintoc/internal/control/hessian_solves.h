#pragma once

#include <pintoc/internal/control/linear_solves.h>
#include <pintoc/internal/control/mass_curvature.h>

namespace pintoc::internal
{
/**
 * H v = lambda v + c_uu v - B* q, where
 *
 *    M z' = J z + B v,                          z(0) = 0,
 *   -M q' = J^T q + (F_yy z)^T p - l_yy z,      q(T) = -(l_T)_yy z(T).
 */
template <typename VectorType>
class HessianSolves
{
  using Values = Trajectory<VectorType>;

public:
  explicit HessianSolves(const LinearContext<VectorType> &context)
    : solves(context, 0, "linearized state", "second adjoint"), context(context),
      equation(context.hierarchy.equations.back()), term(solves.zero), terminal(term),
      control_term(make_vector(context.space.reinit_vector)), curvature(control_term)
  {
    AssertThrow(context.objective.missing_hessian.empty(),
                ExcMissingFunction(context.objective.missing_hessian));
  }

  /// Without an @p adjoint, this is the Gauss-Newton product.
  void apply(const Values &state, const Values *adjoint, const Values &direction, Values &result)
  {
    AssertThrow(adjoint == nullptr || equation.linearization.second_derivative,
                ExcMissingFunction("linearization.second_derivative"));
    AssertThrow(adjoint == nullptr || context.dirichlet == nullptr,
                ExcInput("OptimizerSettings::hessian: with ControlSpace::dirichlet_shapes, an "
                         "equation that is not linear has only that of Gauss and Newton."));
    if (context.dirichlet != nullptr)
      context.dirichlet->applied = &direction;
    // Newton's method corrects an error of this size in its next step.
    constexpr double inexact_tolerance = 1e-5;
    const SummedObjective<VectorType> &objective = context.objective;
    if (change.n_nodes() == 0)
      change = state;
    solves.solve(
      Direction::forward, solves.zero,
      [&](const TimePoint &point, VectorType &load)
      { context.space.action(point, direction[point], load); },
      inexact_tolerance,
      [&](const TimePoint &point, const VectorType &z) { assign(change[point], z); });

    if (context.sensors != nullptr)
    {
      context.sensors->predict(nullptr, change, context.points, pulls);
      context.sensors->weigh(pulls);
    }
    if (objective.terminal.value && context.grid.owns(context.grid.n_steps() - 1))
    {
      const TimePoint &end = context.points.back();
      objective.terminal.hessian(state[end], change[end], terminal);
      assign(terminal, -1, terminal, 0, terminal);
    }
    if (adjoint != nullptr && equation.varying_mass.derivative && !mass_curvature)
      mass_curvature.emplace(context.grid,
                             context.settings.rules(context.hierarchy.equations.size()).back(),
                             equation.varying_mass, context.points);
    const Values *of_mass = adjoint != nullptr && mass_curvature
                              ? &mass_curvature->apply(state, context.rates, *adjoint, change)
                              : nullptr;

    const auto source = [&](const TimePoint &point, VectorType &load)
    {
      if (objective.running.value)
        objective.running.hessian(point, state[point], change[point], load);
      if (adjoint != nullptr)
        equation.linearization.second_derivative(point, state[point], change[point],
                                                 (*adjoint)[point], term);
      assign(load, objective.running.value ? -1 : 0, load, adjoint != nullptr ? 1 : 0, term);
      if (of_mass != nullptr)
        assign(load, 1, load, -1, (*of_mass)[point]);
      if (context.sensors != nullptr)
        context.sensors->add_derivative(point, -1, pulls, load);
    };
    solves.solve(
      Direction::backward, terminal, source, inexact_tolerance,
      [&](const TimePoint &point, const VectorType &q)
      {
        context.space.adjoint_action(point, q, control_term);
        if (objective.control.value)
        {
          objective.control.hessian(point, context.control[point], direction[point], curvature);
          assign(control_term, 1, control_term, -1, curvature);
        }
        assign(result[point], objective.control_cost, direction[point], -1, control_term);
        if (context.dirichlet != nullptr)
          context.dirichlet->add_at(
            point, state[point], context.rates, q,
            [&](const TimePoint &at, const VectorType &shape)
            { return context.variation(at, shape, &change[at], pulls); },
            result[point]);
      });
    if (context.dirichlet != nullptr)
      context.dirichlet->finish(result);
  }

  LinearSolves<VectorType> solves;

private:
  const LinearContext<VectorType> &context;
  const Equation<VectorType> &equation;
  Values change;
  std::vector<double> pulls;
  std::optional<MassCurvature<VectorType>> mass_curvature;
  VectorType term, terminal, control_term, curvature;
};
} // namespace pintoc::internal
