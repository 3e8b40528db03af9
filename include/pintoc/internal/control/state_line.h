#pragma once

#include <pintoc/internal/control/linear_solves.h>

namespace pintoc::internal
{
/**
 * The controls whose states lie on a straight line y + s z, where z is the linearized response to a
 * change d of the control. They are u + s d, less the part of the reaction that is not linear:
 *
 *   B^-1 (F_E(y + s z) - F_E(y) - s J_E z).
 *
 * Along u + s d alone, an unstable reaction amplifies that part until the state leaves its domain.
 */
template <typename VectorType>
class StateLine
{
  using Values = Trajectory<VectorType>;

public:
  static bool is_available(const LinearContext<VectorType> &context)
  {
    const Equation<VectorType> &equation = context.hierarchy.equations.back();
    return context.space.inverse_action && equation.explicit_function &&
           equation.linearization.depends_on_state && context.settings.collocates() &&
           !equation.direct.are_approximate &&
           LinearizationPoint<VectorType>::missing_function(context.hierarchy, Direction::forward,
                                                            context.splits_reaction())
             .empty();
  }

  /// Starts from the context's latest state.
  StateLine(const LinearContext<VectorType> &context, LinearSolves<VectorType> &solves,
            const Values &direction)
    : context(context), state(context.state), change(state), remainder(solves.zero),
      term(remainder), moved(remainder), correction(make_vector(context.space.reinit_vector))
  {
    solves.solve(
      Direction::forward, solves.zero,
      [&](const TimePoint &point, VectorType &load)
      { context.space.action(point, direction[point], load); },
      0, [&](const TimePoint &point, const VectorType &z) { assign(change[point], z); });
  }

  /// Corrects the control u + s d, for s = @p step.
  void correct(const double step, Values &control)
  {
    const Equation<VectorType> &equation = context.hierarchy.equations.back();
    for (const TimePoint &point : context.points)
    {
      assign(moved, 1, state[point], step, change[point]);
      equation.explicit_function(point, moved, remainder);
      equation.explicit_function(point, state[point], term);
      assign(remainder, 1, remainder, -1, term);
      if (equation.linearization.prepare)
        equation.linearization.prepare(point, state[point]);
      equation.linearization.explicit_product(point, state[point], change[point], term);
      assign(remainder, 1, remainder, -step, term);
      context.space.inverse_action(remainder, correction);
      assign(control[point], 1, control[point], -1, correction);
    }
  }

private:
  const LinearContext<VectorType> &context;
  Values state, change;
  VectorType remainder, term, moved, correction;
};
} // namespace pintoc::internal
