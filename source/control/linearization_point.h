#pragma once

#include <pintoc/base/trajectory.h>

#include "pfasst/node_transfer.h"

#include <deque>
#include <optional>

namespace pintoc::internal
{
/// A stored state as the linearized equations see it: one step at a time, on every level.
template <typename VectorType>
class LinearizationPoint
{
public:
  LinearizationPoint(const TimeGrid &grid, const Hierarchy<VectorType> &given,
                     const std::vector<Collocation> &rules, const Trajectory<VectorType> &state)
    : grid(grid), hierarchy(completed(given, rules.size())), rules(rules), state(state),
      coarse_states(rules.size() - 1), scratch(rules.size() - 1)
  {
    for (unsigned int l = 0; l + 1 < rules.size(); ++l)
    {
      coarse_states[l] = make_vectors(rules[l].size(), hierarchy.equations[l].reinit_vector);
      scratch[l] = make_vectors(rules[l + 1].size(), hierarchy.equations[l].reinit_vector);
      restrictions.emplace_back(
        hierarchy.transfers[l].restrict_solution,
        interpolation_matrix({rules[l + 1], Direction::forward}, {rules[l], Direction::forward}), 0,
        scratch[l], coarse_states[l]);
    }
  }

  void move_to(const unsigned int step)
  {
    between_time.reset();
    const bool needed =
      std::any_of(hierarchy.equations.begin(), hierarchy.equations.end(),
                  [](const auto &equation) { return equation.linearization.depends_on_state; });
    for (unsigned int l = rules.size(); l-- > 0;)
    {
      if (needed && l + 1 < rules.size())
        restrictions[l].apply(&at({0, step, 0, l + 1}));
      const auto &prepare = hierarchy.equations[l].linearization.prepare;
      for (unsigned int m = 0; prepare && m < rules[l].size(); ++m)
      {
        const TimePoint point{grid.time(step, rules[l].nodes()[m]), step, m, l,
                              l + 1 == rules.size()};
        prepare(point, at(point));
      }
    }
  }

  /// The equation M p' = (J_I + J_E)^T p, which refers to this object.
  Hierarchy<VectorType> transposed(const bool splits_reaction)
  {
    Hierarchy<VectorType> result = hierarchy;
    for (Equation<VectorType> &equation : result.equations)
    {
      const Linearization<VectorType> given = equation.linearization;
      const bool diagonal = equation.implicit_diagonal != nullptr;
      AssertThrow(given.implicit_transposed || diagonal,
                  ExcMissingFunction("linearization.implicit_transposed"));
      AssertThrow(given.solve_transposed || diagonal,
                  ExcMissingFunction("linearization.solve_transposed"));
      AssertThrow(given.explicit_transposed || !equation.explicit_function,
                  ExcMissingFunction("linearization.explicit_transposed"));
      equation.source = nullptr;
      equation.solve_reaction = nullptr;
      if (given.solve_reaction_transposed)
        equation.solve_reaction = [this, solve = given.solve_reaction_transposed](
                                    const TimePoint &point, const double gamma,
                                    const VectorType &previous, VectorType &p, bool)
        { solve(point, at(point), gamma, previous, p); };
      AssertThrow(equation.solve_reaction || !given.explicit_transposed || !splits_reaction,
                  ExcMissingFunction("linearization.solve_reaction_transposed"));
      equation.implicit_function = at_state(given.implicit_transposed);
      equation.explicit_function = at_state(given.explicit_transposed);
      if (given.solve_transposed)
        equation.solve_implicit = [this, solve = given.solve_transposed](
                                    const TimePoint &point, const double gamma,
                                    const VectorType &rhs, VectorType &p, const double tolerance)
        { solve(point, at(point), gamma, rhs, p, tolerance); };
    }
    return result;
  }

private:
  /// The nodes' polynomial, prepared anew unless the time is that of the last call.
  const VectorType &between_nodes(const TimePoint &point)
  {
    const Linearization<VectorType> &linearization = hierarchy.equations.back().linearization;
    if (!linearization.depends_on_state && !linearization.prepare)
      return state(point.step, 0);
    if (std::exchange(between_time, point.time) == point.time)
      return between;
    const std::vector<double> weights =
      rules.back().interpolation_weights((point.time - grid.time(point.step)) / grid.step_size());
    if (between.size() == 0)
      between = state(point.step, 0);
    for (unsigned int m = 0; m < weights.size(); ++m)
      assign(between, m == 0 ? 0 : 1, between, weights[m], state(point.step, m));
    if (linearization.prepare)
      linearization.prepare(point, between);
    return between;
  }

  const VectorType &at(const TimePoint &point)
  {
    if (point.node == TimePoint::between_nodes)
      return between_nodes(point);
    return point.level < coarse_states.size() ? coarse_states[point.level][point.node]
                                              : state[point];
  }

  typename Equation<VectorType>::Function
  at_state(const typename Linearization<VectorType>::Product &product)
  {
    if (!product)
      return nullptr;
    return [this, product](const TimePoint &point, const VectorType &p, VectorType &result)
    { product(point, at(point), p, result); };
  }

  TimeGrid grid;
  Hierarchy<VectorType> hierarchy;
  std::vector<Collocation> rules;
  const Trajectory<VectorType> &state;
  std::vector<std::vector<VectorType>> coarse_states, scratch;
  std::deque<NodeRestriction<VectorType>> restrictions;
  VectorType between;
  std::optional<double> between_time;
};
} // namespace pintoc::internal
