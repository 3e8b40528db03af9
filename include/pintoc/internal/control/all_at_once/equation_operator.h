#pragma once

#include <pintoc/internal/control/all_at_once/space_time.h>
#include <pintoc/internal/control/mass_curvature.h>

#include <optional>

namespace pintoc::internal
{
/**
 * The residual E(y) = M y' - F(t, y) - s of a whole trajectory, its derivative L and the transpose
 * of that. Nothing is solved, and a step needs only one value of its neighbour, so all time ranks
 * work side by side. Each function is collective, and hands its result to visit(point, dual) node
 * by node, which may overwrite it. The equation is then linearized at that point, if it had to be.
 */
template <typename VectorType>
class EquationOperator
{
public:
  using Visitor = std::function<void(const TimePoint &, VectorType &)>;
  using Path = Trajectory<VectorType>;

  explicit EquationOperator(SpaceTime<VectorType> &nodes)
    : nodes(nodes), equation(nodes.equation), zero(nodes.vector()), start(zero), rate(zero),
      result(zero), terms(3, zero), mass(equation.varying_mass)
  {
    if (mass.derivative)
      time_derivative.emplace(nodes.grid, nodes.rule, Direction::forward);
  }

  void residual(const Path &y, const Visitor &visit)
  {
    const auto forces = [&](const TimePoint &point)
    {
      unsigned int count = 0;
      for (const auto *function : {&equation.implicit_function, &equation.explicit_function})
        if (*function)
          (*function)(point, y[point], terms[count++]);
      if (equation.source)
        equation.source(point, terms[count++]);
      return count;
    };
    if (time_derivative)
      time_derivative->apply(y, &nodes.initial_state, rates);
    pass(nodes.forward, y, y, nodes.initial_state, forces, visit);
  }

  /// L z forward, or L^T z backward, at the state @p y of the latest residual().
  void product(const Direction direction, const Path &y, const Path &z, const Visitor &visit)
  {
    const Linearization<VectorType> &derivatives = equation.linearization;
    const bool forward = direction == Direction::forward;
    const auto forces = [&](const TimePoint &point)
    {
      if (derivatives.prepare)
        derivatives.prepare(point, y[point]);
      unsigned int count = 0;
      if (const auto &stiff =
            forward ? derivatives.implicit_product : derivatives.implicit_transposed)
        stiff(point, y[point], z[point], terms[count++]);
      else if (equation.implicit_function)
        equation.implicit_function(point, z[point], terms[count++]);
      if (equation.explicit_function)
        (forward ? derivatives.explicit_product
                 : derivatives.explicit_transposed)(point, y[point], z[point], terms[count++]);
      if (mass.derivative)
      {
        VectorType &term = terms[count++];
        (forward ? mass.derivative : mass.derivative_transposed)(point, y[point], rates[point],
                                                                 z[point], term);
        assign(term, -1, term, 0, term);
      }
      return count;
    };
    if (forward || !mass.apply)
      return pass(nodes.way(direction), y, z, zero, forces, visit);
    nodes.sized(weighed);
    for (const TimePoint &point : nodes.points)
      mass.apply(point, y[point], z[point], weighed[point]);
    pass(nodes.backward, y, weighed, zero, forces, visit);
  }

  /// What a mass that depends on the state adds to the second derivative of (p, E). Otherwise null.
  const Path *mass_curvature(const Path &y, const Path &p, const Path &z)
  {
    if (mass.derivative && !curvature)
      curvature.emplace(nodes.grid, nodes.rule, mass, nodes.points);
    return curvature ? &curvature->apply(y, rates, p, z) : nullptr;
  }

private:
  using Way = typename SpaceTime<VectorType>::Way;

  /// @p forces fills the first `terms` with the parts of the right side, and returns their number.
  void pass(Way &way, const Path &y, const Path &x, const VectorType &initial,
            const std::function<unsigned int(const TimePoint &)> &forces, const Visitor &visit)
  {
    const auto hand_over = [&](const unsigned int step)
    {
      nodes.hand_over(
        way, [&](const unsigned int m) -> auto & { return x(step, m); }, start);
    };
    for (StepChain::Run &run : way.chain.runs)
      if (!run.is_last())
      {
        hand_over(run.steps.back());
        nodes.send(way, run, start);
      }
    for (const StepChain::Run &run : way.chain.runs)
    {
      if (run.is_first())
        assign(start, initial);
      else
        nodes.receive(way, run, start);
      for (const unsigned int step : run.steps)
      {
        for (unsigned int m = 0; m < nodes.rule.size(); ++m)
        {
          const TimePoint &point = nodes.point(step, m);
          form(way.derivative, y, x, point, forces(point));
          visit(point, result);
        }
        hand_over(step);
      }
    }
    way.chain.finish_sends();
  }

  void form(const StepDerivative &derivative, const Path &y, const Path &x, const TimePoint &point,
            const unsigned int n_terms)
  {
    const double step_size = nodes.grid.step_size(point.step), unit = 1;
    Combination<VectorType> sum(equation.implicit_diagonal.get(), &unit);
    const bool needs_mass = (equation.apply_mass || mass.apply) && &x != &weighed;
    sum.row(needs_mass ? rate : result).plus(-derivative.of_start[point.node] / step_size, start);
    for (unsigned int j = 0; j < nodes.rule.size(); ++j)
      sum.plus(derivative.matrix[point.node][j] / step_size, x(point.step, j));
    if (equation.implicit_diagonal)
      sum.plus_diagonal_rate(-1, x[point]);
    if (needs_mass)
    {
      sum.apply();
      if (mass.apply)
        mass.apply(point, y[point], rate, result);
      else
        equation.apply_mass(rate, result);
      (sum = Combination<VectorType>()).row(result).plus(1, result);
    }
    for (unsigned int k = 0; k < n_terms; ++k)
      sum.plus(-1, terms[k]);
    sum.apply();
    if (equation.direct.clear_dirichlet_entries)
      equation.direct.clear_dirichlet_entries(result);
  }

  SpaceTime<VectorType> &nodes;
  const Equation<VectorType> &equation;
  const VectorType zero;
  VectorType start, rate, result;
  std::vector<VectorType> terms;

  /// For a varying mass: y', and M(t, y) times the argument of a transposed product.
  const VaryingMass<VectorType> &mass;
  Path rates, weighed;
  std::optional<TimeDerivative<VectorType>> time_derivative;
  std::optional<MassCurvature<VectorType>> curvature;
};
} // namespace pintoc::internal
