#pragma once

#include <pintoc/internal/control/all_at_once/space_time.h>
#include <pintoc/internal/control/summed_objective.h>

namespace pintoc::internal
{
/// Sets @p rates to f' at the points, for an F_E that is about -M f(y). It prepares @p point.
template <typename VectorType>
void reaction_rates(const SpaceTime<VectorType> &nodes, const TimePoint &point, const VectorType &y,
                    VectorType &scratch, PointArray &rates)
{
  const Linearization<VectorType> &derivatives = nodes.equation.linearization;
  if (!nodes.equation.explicit_function)
    return rates.assign(nodes.map.size(), 0.);
  if (derivatives.prepare)
    derivatives.prepare(point, y);
  derivatives.explicit_product(point, y, nodes.map.one, scratch);
  nodes.map.coefficient(scratch, rates);
  for (double &rate : rates)
    rate = std::isfinite(rate) ? -rate : 0;
}

/// The sizes of a problem at its initial state, in its own units. Every threshold refers to them.
struct ProblemScales
{
  /// Collective.
  template <typename VectorType>
  ProblemScales(SpaceTime<VectorType> &nodes, const SummedObjective<VectorType> &objective,
                const ControlSpace<VectorType> &controls)
  {
    VectorType mode = nodes.map.one;
    decay = max_over(nodes.all(),
                     std::max(0., nodes.constant_part.slowest_decay(nodes.duration(), mode)));
    double growth = 0;
    if (nodes.grid.owns(0))
    {
      measure_start(nodes, objective, controls, mode);
      PointArray rates;
      reaction_rates(nodes, nodes.points.front(), nodes.initial_state, mode, rates);
      for (const double value : rates)
        growth = std::max(growth, -value);
    }
    if (objective.terminal.hessian && nodes.grid.owns(nodes.grid.n_steps() - 1))
    {
      VectorType image = mode;
      objective.terminal.hessian(nodes.initial_state, nodes.map.one, image);
      times_mass(nodes.equation.apply_mass, nodes.map.one, mode);
      terminal = sum_over(nodes.space(), local_dot(image, mode)) /
                 sum_over(nodes.space(), local_dot(nodes.map.one, mode));
    }
    for (double *scale : {&growth, &tracking, &terminal, &reach, &strength})
      *scale = max_over(nodes.all(), *scale > 0 ? *scale : 0);
    rate = 1 / nodes.duration() + std::abs(decay - growth);
    reach = strength > 0 ? std::max(reach, 1e-3 * strength) : 1;
    source_cost = objective.convexity / reach;

    times_mass(nodes.equation.apply_mass, nodes.initial_state, mode);
    const double fastest = nodes.equation.stiffness + nodes.grid.n_steps() / nodes.duration();
    cancelling_terms =
      max_over(nodes.all(), sum_over(nodes.space(), local_dot(mode, nodes.initial_state))) *
      (terminal + nodes.duration() * (tracking + source_cost * fastest * fastest));
  }

  /// About the largest second derivative of J with respect to the control.
  double control_curvature() const { return reach * (natural_penalty() + terminal / rate); }

  /// About the second derivative of J with respect to a smooth state.
  double state_curvature() const { return natural_penalty() * rate * rate; }

  /// What a smooth source costs. A terminal weight may be huge, and so counts only if all else is
  /// 0.
  double natural_penalty() const
  {
    const double running = source_cost + tracking / (rate * rate);
    return running > 0 ? running : terminal > 0 ? terminal / rate : 1;
  }

  /// The least rate at which the stiff part damps.
  double decay = 0;
  /// The inverse of the time for which the equation remembers a source.
  double rate = 0;
  /// The second derivatives of the running and of the terminal terms, relative to M.
  double tracking = 0, terminal = 0;
  /// The square of B on the slowest mode, and on a control of ones.
  double reach = 0, strength = 0;
  /// The control cost of a smooth source.
  double source_cost = 0;
  /// What J would be if nothing cancelled in the misfits and in the equation's residual.
  double cancelling_terms = 0;

private:
  template <typename VectorType>
  void measure_start(const SpaceTime<VectorType> &nodes,
                     const SummedObjective<VectorType> &objective,
                     const ControlSpace<VectorType> &controls, const VectorType &mode)
  {
    const TimePoint &point = nodes.points.front();
    const auto product = [&](const VectorType &a, const VectorType &b)
    { return sum_over(nodes.space(), local_dot(a, b)); };
    const VectorType &one = nodes.map.one;
    VectorType dual = one, primal = one, u = make_vector(controls.reinit_vector);
    if (objective.running.hessian)
    {
      objective.running.hessian(point, nodes.initial_state, one, dual);
      times_mass(nodes.equation.apply_mass, one, primal);
      tracking = product(one, dual) / product(one, primal);
    }
    controls.adjoint_action(point, mode, u);
    reach = controls.inner_product(u, u);
    fill(u, 1);
    controls.action(point, u, dual);
    nodes.map.over_lumped(dual, primal);
    strength = product(dual, primal) / controls.inner_product(u, u);
  }
};
} // namespace pintoc::internal
