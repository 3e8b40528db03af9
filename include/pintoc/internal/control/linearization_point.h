#pragma once

#include <pintoc/internal/control/restricted_step.h>
#include <pintoc/internal/time/solve_record.h>

#include <deque>
#include <optional>

namespace pintoc::internal
{
/// A stored state as the linearized equations see it: one step at a time, on every level.
template <typename VectorType>
class LinearizationPoint
{
public:
  /// Refers to @p state, and to its derivative in time, which only a mass that depends on it needs.
  LinearizationPoint(const TimeGrid &grid, const Hierarchy<VectorType> &given,
                     const std::vector<Collocation> &rules, const Trajectory<VectorType> &state,
                     const Trajectory<VectorType> &rates)
    : grid(grid), hierarchy(completed(given, rules.size())), rules(rules), state(state)
  {
    restricted.emplace_back(hierarchy, rules, state);
    if (hierarchy.equations.back().varying_mass.derivative)
      restricted.emplace_back(hierarchy, rules, rates);
  }

  void move_to(const unsigned int step, const Preparation purpose)
  {
    between_time.reset();
    const bool all = purpose == Preparation::all_levels;
    if (std::any_of(hierarchy.equations.begin(), hierarchy.equations.end(),
                    [](const auto &equation) { return equation.linearization.depends_on_state; }))
      for (RestrictedStep<VectorType> &values : restricted)
      {
        if (all || purpose == Preparation::restriction)
          values.restrict_step(step, !all);
        if (purpose == Preparation::coarsest)
          values.recall_coarsest(step);
      }
    for (unsigned int l = rules.size(); l-- > 0;)
      if (all || (purpose == Preparation::finest && l + 1 == rules.size()) ||
          (purpose == Preparation::coarsest && l == 0))
        prepare(step, l);
  }

  /// The name of a function that linearized() needs and lacks; empty if there is none.
  static std::string missing_function(const Hierarchy<VectorType> &hierarchy,
                                      const Direction direction, const bool splits_reaction)
  {
    const bool forward = direction == Direction::forward;
    for (const Equation<VectorType> &equation : hierarchy.equations)
    {
      const Jacobian given = jacobian(equation, direction);
      if (!given.implicit_product && !equation.implicit_diagonal)
        return forward ? "implicit_product" : "implicit_transposed";
      if (!given.solve && !equation.implicit_diagonal)
        return forward ? "solve" : "solve_transposed";
      if (!given.explicit_product && equation.explicit_function)
        return forward ? "explicit_product" : "explicit_transposed";
      if (!given.solve_reaction && given.explicit_product && splits_reaction)
        return forward ? "solve_reaction" : "solve_reaction_transposed";
    }
    return "";
  }

  /// M z' = (J_I + J_E) z forward, and its transpose backward. It refers to this object.
  Hierarchy<VectorType> linearized(const Direction direction, const bool splits_reaction)
  {
    const std::string missing = missing_function(hierarchy, direction, splits_reaction);
    AssertThrow(missing.empty(), ExcMissingFunction("linearization." + missing));
    Hierarchy<VectorType> result = hierarchy;
    for (Equation<VectorType> &equation : result.equations)
    {
      const Jacobian given = jacobian(equation, direction);
      equation.is_checked = false;
      equation.source = nullptr;
      equation.solve_reaction = nullptr;
      equation.find_fault = nullptr;
      equation.linearization.depends_on_state = false;
      linearize(equation.direct, direction);
      if (given.solve_reaction)
        equation.solve_reaction =
          [this, solve = given.solve_reaction](const TimePoint &point, const double gamma,
                                               const VectorType &previous, VectorType &p, bool)
        { solve(point, at(point), gamma, previous, p); };
      equation.implicit_function = at_state(given.implicit_product);
      equation.explicit_function = at_state(given.explicit_product);
      linearize_mass(equation, direction);
      if (given.solve)
        equation.solve_implicit =
          [this, solve = given.solve](const TimePoint &point, const double gamma,
                                      const VectorType &rhs, VectorType &p, const double tolerance)
        { solve(point, at(point), gamma, rhs, p, tolerance); };
    }
    return result;
  }

private:
  /// The Jacobians, or their transposes.
  struct Jacobian
  {
    typename Linearization<VectorType>::Product implicit_product, explicit_product;
    typename Linearization<VectorType>::Solve solve;
    typename Linearization<VectorType>::ReactionSolve solve_reaction;
  };

  static Jacobian jacobian(const Equation<VectorType> &equation, const Direction direction)
  {
    const Linearization<VectorType> &given = equation.linearization;
    if (direction == Direction::forward)
      return {given.implicit_product, given.explicit_product, given.solve, given.solve_reaction};
    return {given.implicit_transposed, given.explicit_transposed, given.solve_transposed,
            given.solve_reaction_transposed};
  }

  /// The change of M(t, y) y' has a part that holds no derivative of z, and that joins F_I.
  void linearize_mass(Equation<VectorType> &equation, const Direction direction)
  {
    VaryingMass<VectorType> &mass = equation.varying_mass;
    if (mass.apply)
      mass.apply = [this, apply = mass.apply](const TimePoint &point, const VectorType &,
                                              const VectorType &v, VectorType &result)
      { apply(point, at(point), v, result); };
    if (!mass.derivative)
      return;
    AssertThrow(mass.derivative_transposed,
                ExcMissingFunction("varying_mass.derivative_transposed"));
    equation.implicit_function =
      [this, stiff = equation.implicit_function, term = make_vector(equation.reinit_vector),
       derivative = direction == Direction::forward ? mass.derivative : mass.derivative_transposed](
        const TimePoint &point, const VectorType &z, VectorType &result) mutable
    {
      stiff(point, z, result);
      derivative(point, at(point), restricted.back()[point], z, term);
      assign(result, 1, result, -1, term);
    };
  }

  void linearize(DirectSolves<VectorType> &direct, const Direction direction)
  {
    if (direct.freeze)
      direct.freeze = [this, freeze = direct.freeze](const TimePoint &point, const VectorType &)
      { freeze(point, at(point)); };
    if (direction == Direction::backward)
      direct.solve = direct.solve_transposed;
    if (direct.impose_dirichlet_values)
      direct.impose_dirichlet_values =
        [clear = direct.clear_dirichlet_entries](const TimePoint &, VectorType &p)
      {
        AssertThrow(clear, ExcMissingFunction("direct.clear_dirichlet_entries"));
        clear(p);
      };
  }

  void prepare(const unsigned int step, const unsigned int level)
  {
    const auto &announce = hierarchy.equations[level].linearization.prepare;
    for (unsigned int m = 0; announce && m < rules[level].size(); ++m)
    {
      const TimePoint point{grid.time(step, rules[level].nodes()[m]), step, m, level,
                            level + 1 == rules.size()};
      announce(point, at(point));
    }
  }

  /// The nodes' polynomial, prepared anew unless the time is that of the last call.
  const VectorType &between_nodes(const TimePoint &point)
  {
    const Linearization<VectorType> &linearization = hierarchy.equations.back().linearization;
    if (!linearization.depends_on_state && !linearization.prepare)
      return state(point.step, 0);
    if (std::exchange(between_time, point.time) == point.time)
      return between;
    const std::vector<double> weights = rules.back().interpolation_weights(
      (point.time - grid.time(point.step)) / grid.step_size(point.step));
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
    return point.node == TimePoint::between_nodes ? between_nodes(point)
                                                  : restricted.front()[point];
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

  /// The state, and then its rates if they are needed.
  std::deque<RestrictedStep<VectorType>> restricted;
  VectorType between;
  std::optional<double> between_time;
};
} // namespace pintoc::internal
