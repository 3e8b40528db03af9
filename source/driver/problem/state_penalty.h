#pragma once

#include "driver/problem/state_bounds.h"

namespace pintoc::internal
{
/**
 * Bounds on the state as an augmented Lagrangian, for the reduced formulation. With the multipliers
 * mu, let d be the distance by which y + mu / gamma passes a bound at a point. The term is the
 * integral of gamma d^2 / 2, and after each minimization mu becomes gamma d.
 */
class StatePenalty
{
public:
  using Path = Trajectory<DistributedVector>;

  /// Collective. It refers to @p grid. Throws ExcInput if the bounds cross.
  StatePenalty(const Constraints<DistributedVector> &bounds, const SpaceTimeGrid &grid);

  /// It refers to this object.
  RunningTerm<DistributedVector> term();

  /// How a state stands with its bounds.
  struct Standing
  {
    /// The most by which it passes one, and the range of its values.
    double violation, range;

    /// The term's value, and the integral of |gamma d| times the distance to the bound.
    double value, complementarity;
  };

  /// Collective.
  Standing judge(const Path &state);

  /// What the multipliers would become. It refers to both objects.
  NodalData multipliers_at(const Path &state);

  /// Collective in space.
  void update_multipliers(const Path &state);

  /// With 0, there is no term.
  double gamma = 0;
  Path multipliers;

private:
  std::size_t index_of(const TimePoint &point) const;

  /// Leaves the values of @p y in `values`, and d in `excess`.
  void measure(const TimePoint &point, const DistributedVector &y);

  /// Sets @p dual to gamma times the integrals against `excess`, which it uses up.
  void load_excess(DistributedVector &dual);

  /// Sets `excess` to the values of @p z where it is not 0.
  void restrict_to_excess(const DistributedVector &z);

  double integrate_excess_times(const std::vector<double> &other) const;

  const SpaceTimeGrid &grid;
  const std::vector<double> weights;

  /// For each of this rank's nodes.
  std::vector<std::vector<double>> lower, upper;
  std::vector<double> values, excess;
};
} // namespace pintoc::internal
