#pragma once

#include <pintoc/internal/control/all_at_once/compliance.h>
#include <pintoc/internal/control/all_at_once/damped_solves.h>
#include <pintoc/internal/control/all_at_once/scales.h>
#include <pintoc/internal/control/all_at_once/state_barrier.h>

namespace pintoc::internal
{
/**
 * Inverts (L_0 + m)^T C^-1 (L_0 + m), which stands for the Hessian W + L^T C^-1 L. L_0 is the
 * equation without its reaction, and the damping m = (W C)^(1/2) matches W point by point, after
 * Pearson and Wathen. All functions are collective.
 */
template <typename VectorType>
class MatchedPreconditioner
{
public:
  using Path = Trajectory<VectorType>;

  /// Refers to its arguments. @p bounds may be null.
  MatchedPreconditioner(SpaceTime<VectorType> &nodes, const SummedObjective<VectorType> &objective,
                        const ProblemScales &scales, Compliance<VectorType> &compliance,
                        const StateBarrier<VectorType> *bounds, DampedSolves<VectorType> &solves,
                        const std::function<void()> &before_solve)
    : nodes(nodes), map(nodes.map), objective(objective), scales(scales), compliance(compliance),
      bounds(bounds), solves(solves), before_solve(before_solve),
      chooser(nodes.equation.implicit_diagonal ? 1.1 : 1.7, scales.decay, nodes.duration()),
      scratch(nodes.vector()), tracking(map.size()), terminal(map.size())
  {
  }

  /// Fits the damping to the state, the compliance and the barrier as they are now.
  void update(const Path &y)
  {
    if (objective.terminal.value)
      find_terminal_weights(y);
    // The state changes most in the first iterations, and each freeze costs new factorizations.
    ++n_updates;
    if (nodes.equation.direct.freeze && !nodes.points.empty() && n_updates > 1 &&
        (n_updates & (n_updates - 1)) == 0)
    {
      const TimePoint &middle = nodes.points[nodes.points.size() / 2];
      nodes.equation.direct.freeze(middle, y[middle]);
    }
    double least = HUGE_VAL;
    for (const unsigned int step : nodes.grid.local_steps())
    {
      // The smooth coefficients are taken at one node of each step.
      const TimePoint &middle = nodes.point(step, nodes.rule.size() / 2);
      reaction_rates(nodes, middle, y[middle], scratch, reaction);
      if (objective.running.value)
      {
        objective.running.hessian(middle, y[middle], map.one, scratch);
        map.coefficient(scratch, tracking);
      }
      StepDamping &damping = solves.dampings[nodes.grid.ownership().local_index(step)];
      const StepShift ceiling = fill_rates(step, damping);
      least = std::min({least, damping.floor.inner, damping.floor.last});
      chooser.choose(damping, ceiling, objective.terminal.value && step + 1 == nodes.grid.n_steps(),
                     nodes.grid.step_size(step));
    }
    solves.least_rate = scales.decay - max_over(nodes.all(), -least);
  }

  /**
   * Returns the product of @p dual with the @p result. With exact solves that equals (q, C q) for
   * the first one's solution q. Where it does not, the solves become more accurate from then on.
   */
  double apply(const Path &dual, Path &result)
  {
    while (true)
    {
      const double exact = solve_twice(dual, result), product = nodes.dot(dual, result);
      const double error = std::abs(product - exact);
      if (!(error > 0.03 * exact) || solves.strictness < 1e-5)
        return product;
      solves.strictness /= 5;
      if (error < 0.3 * exact)
        return product;
    }
  }

private:
  /// A mode that grows by e to this power over the interval costs a few iterations, and no
  /// accuracy.
  static constexpr double bearable_growth = 5;

  double solve_twice(const Path &dual, Path &result)
  {
    announce();
    solves.solve(
      Direction::backward,
      [&](const TimePoint &point, VectorType &) -> const VectorType & { return dual[point]; },
      result);
    announce();
    double square = 0;
    solves.solve(
      Direction::forward,
      [&](const TimePoint &point, VectorType &load) -> const VectorType &
      {
        compliance.apply(point, result[point], load);
        square += nodes.weight(point) * local_dot(load, result[point]);
        return load;
      },
      result);
    return sum_over(nodes.all(), square);
  }

  void announce() const
  {
    if (before_solve)
      before_solve();
  }

  void find_terminal_weights(const Path &y)
  {
    const unsigned int last = nodes.grid.n_steps() - 1;
    if (nodes.grid.owns(last))
    {
      VectorType image = scratch;
      objective.terminal.hessian(y[nodes.points.back()], map.one, image);
      times_mass(nodes.equation.apply_mass, image, scratch);
      map.coefficient(scratch, terminal);
    }
    broadcast(nodes.grid.communicator().time(), nodes.grid.owner(last), terminal);
    for (double &weight : terminal)
      weight = std::max(0., weight);
  }

  /**
   * A terminal weight sigma is a spike of W at the last node. Before that, the exact factorization
   * would damp at the rate 1 / (T - t + 1 / (sigma C)), which solves its Riccati equation. A
   * reaction that damps adds its own rate. One that feeds growth takes it off, as far as the solves
   * stay tame.
   */
  StepShift fill_rates(const unsigned int step, StepDamping &damping)
  {
    const unsigned int n_nodes = nodes.rule.size();
    const double time_left = nodes.grid.end_time() - nodes.grid.time(step, 0.5);
    const double offset =
      std::min(scales.decay + bearable_growth / nodes.duration(), 1 / nodes.grid.step_size(step));
    damping.rates.resize(n_nodes * map.size());
    // The negatives of the floor, and then the ceiling.
    std::array<double, 4> extremes{-HUGE_VAL, -HUGE_VAL, -HUGE_VAL, -HUGE_VAL};
    for (unsigned int m = 0; m < n_nodes; ++m)
    {
      const TimePoint &point = nodes.point(step, m);
      const std::size_t place = m + 1 == n_nodes ? 1 : 0;
      const PointArray *densities = compliance.density(point);
      const PointArray *barrier = bounds ? &bounds->curvature(point) : nullptr;
      const double uniform = compliance.uniform_density();
      const double spike = nodes.is_end(point) ? 1 / nodes.weight(point) : 0;
      double *rates = damping.rates.data() + m * map.size();
      for (std::size_t i = 0; i < map.size(); ++i)
      {
        const double c = densities ? (*densities)[i] : uniform, sigma = terminal[i];
        const double w = std::max(0., tracking[i]) + spike * sigma + (bounds ? (*barrier)[i] : 0);
        const double tail = sigma == 0 ? 0 : sigma * c / (1 + time_left * sigma * c);
        const double loss = std::max(0., reaction[i]), gain = loss - reaction[i];
        rates[i] = std::sqrt(w * c + tail * tail + loss * loss) - std::min(gain, offset);
        if (map.weights[i] == 0)
          continue;
        extremes[place] = std::max(extremes[place], -rates[i]);
        extremes[2 + place] = std::max(extremes[2 + place], rates[i]);
      }
    }
    MPI_Allreduce(MPI_IN_PLACE, extremes.data(), extremes.size(), MPI_DOUBLE, MPI_MAX,
                  nodes.space());
    // A step may have a single node, and a mesh no free point.
    for (double &extreme : extremes)
      extreme = std::isinf(extremes[1]) ? 0 : extreme;
    const std::size_t inner = n_nodes > 1 ? 0 : 1;
    damping.floor = {-extremes[inner], -extremes[1]};
    return {extremes[2 + inner], extremes[3]};
  }

  SpaceTime<VectorType> &nodes;
  const PointMap<VectorType> &map;
  const SummedObjective<VectorType> &objective;
  const ProblemScales &scales;
  Compliance<VectorType> &compliance;
  const StateBarrier<VectorType> *bounds;
  DampedSolves<VectorType> &solves;
  const std::function<void()> &before_solve;
  ShiftChooser chooser;
  VectorType scratch;
  PointArray tracking, terminal, reaction;
  unsigned int n_updates = 0;
};
} // namespace pintoc::internal
