#pragma once

#include <pintoc/internal/control/linear_solves.h>

namespace pintoc::internal
{
/**
 * With the linearized solve S and mu = (w / lambda)^(1/2), the Gauss-Newton Hessian lambda + w S* S
 * is close to w (1/mu + S)* (1/mu + S). The inverse of that is
 *
 *   (I - mu S_mu) (I - mu S_mu*) / lambda,
 *
 * where S_mu is the same solve with the damping mu.
 */
template <typename VectorType>
class ShiftedPreconditioner
{
public:
  /// Completes the sentence "shifted ...". Empty if the preconditioner applies.
  static std::string obstacle(const LinearContext<VectorType> &context)
  {
    if (!context.space.mass_action)
      return "needs a distributed control on the whole domain";
    if (!(context.objective.tracking_weight > 0))
      return "needs a tracking term on the whole domain";
    if (!(context.objective.convexity > 0))
      return "needs a positive Objective::control_cost";
    if (context.settings.node_family != NodeFamily::radau)
      return "needs PfasstSettings::node_family = radau";
    if (!context.settings.collocates())
      return "needs PfasstSettings::integrator = pfasst or direct";
    const std::string missing = LinearizationPoint<VectorType>::missing_function(
      context.hierarchy, Direction::forward, context.splits_reaction());
    return missing.empty() ? "" : "needs linearization." + missing;
  }

  explicit ShiftedPreconditioner(const LinearContext<VectorType> &context)
    : shift(std::sqrt(context.objective.tracking_weight / context.objective.convexity)),
      solves(context, shift, "preconditioner's state", "preconditioner's adjoint"),
      context(context), term(make_vector(context.space.reinit_vector))
  {
  }

  void apply(Trajectory<VectorType> &vector)
  {
    apply_factor(Direction::backward, 1, vector);
    apply_factor(Direction::forward, 1 / context.objective.convexity, vector);
    if (context.space.mass_correction)
      for (VectorType &values : vector)
        context.space.mass_correction(values);
  }

  const double shift;
  LinearSolves<VectorType> solves;

private:
  void apply_factor(const Direction direction, const double scale, Trajectory<VectorType> &vector)
  {
    // On a smooth vector, the two terms of a factor cancel up to 1 / (mu T).
    const double duration = context.grid.end_time() - context.grid.start_time();
    const double inexact_tolerance = 0.03 / (10 + shift * duration);
    solves.solve(
      direction, solves.zero,
      [&](const TimePoint &point, VectorType &load)
      { context.space.mass_action(vector[point], load); },
      inexact_tolerance,
      [&](const TimePoint &point, const VectorType &solution)
      {
        context.space.adjoint_action(point, solution, term);
        assign(vector[point], scale, vector[point], -scale * shift, term);
      });
  }

  const LinearContext<VectorType> &context;
  VectorType term;
};
} // namespace pintoc::internal
