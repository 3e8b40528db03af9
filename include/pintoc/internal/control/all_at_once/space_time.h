#pragma once

#include <pintoc/base/trajectory.h>
#include <pintoc/control/control_problem.h>
#include <pintoc/internal/base/combination.h>
#include <pintoc/internal/control/all_at_once/constant_part.h>
#include <pintoc/internal/control/all_at_once/point_map.h>
#include <pintoc/internal/control/all_at_once/step_matrices.h>
#include <pintoc/internal/control/step_chain.h>

namespace pintoc::internal
{
/**
 * The finest nodes of the whole interval, which all parts of an all-at-once method share. Dual
 * trajectories are densities in time, so that a product with a primal one is an integral.
 */
template <typename VectorType>
struct SpaceTime
{
  /// What a pass over the steps needs in one direction.
  struct Way
  {
    StepChain chain;
    StepDerivative derivative;
  };

  /// Collective. @p level is the number of the finest.
  SpaceTime(const TimeGrid &grid, const ControlProblem<VectorType> &problem,
            const Collocation &rule, const unsigned int level)
    : grid(grid), rule(rule), equation(problem.state.equations.back()),
      initial_state(problem.initial_state), map(equation, problem.points, space()),
      constant_part(equation, initial_state, {grid.start_time(), 0, 0, level}, space()),
      forward{{grid, Direction::forward}, {rule, Direction::forward}},
      backward{{grid, Direction::backward}, {rule, Direction::backward}}
  {
    for (const unsigned int step : grid.local_steps())
      for (unsigned int m = 0; m < rule.size(); ++m)
        points.push_back({grid.time(step, rule.nodes()[m]), step, m, level});
  }

  MPI_Comm space() const { return grid.communicator().space(); }
  MPI_Comm all() const { return grid.communicator().all(); }
  double duration() const { return grid.end_time() - grid.start_time(); }
  Way &way(const Direction direction)
  {
    return direction == Direction::forward ? forward : backward;
  }

  /// The place in `points`.
  std::size_t index(const unsigned int step, const unsigned int node) const
  {
    return std::size_t{grid.ownership().local_index(step)} * rule.size() + node;
  }
  std::size_t index(const TimePoint &point) const { return index(point.step, point.node); }
  const TimePoint &point(const unsigned int step, const unsigned int node) const
  {
    return points[index(step, node)];
  }
  bool is_end(const TimePoint &point) const
  {
    return point.step + 1 == grid.n_steps() && point.node + 1 == rule.size();
  }
  double weight(const TimePoint &point) const
  {
    return grid.step_size(point.step) * rule.weights()[point.node];
  }

  VectorType vector() const { return make_vector(equation.reinit_vector); }
  Trajectory<VectorType> trajectory() const { return {grid, rule.size(), equation.reinit_vector}; }
  /// Sizes a trajectory when it is first needed.
  Trajectory<VectorType> &sized(Trajectory<VectorType> &work) const
  {
    if (work.n_nodes() == 0)
      work = trajectory();
    return work;
  }

  /// The integral of a function that all space ranks know.
  template <typename Integrand>
  double integrate(const Integrand &integrand) const
  {
    return sum_over(grid.communicator().time(), own_integral(integrand));
  }

  /// The same if each space rank gives its share.
  template <typename Integrand>
  double integrate_shares(const Integrand &integrand) const
  {
    return sum_over(all(), own_integral(integrand));
  }

  double dot(const Trajectory<VectorType> &a, const Trajectory<VectorType> &b) const
  {
    return integrate_shares([&](const TimePoint &at) { return local_dot(a[at], b[at]); });
  }

  /// Sets @p result to the value that a step hands on, given value(m) at its nodes.
  template <typename Values>
  void hand_over(const Way &along, const Values &value, VectorType &result) const
  {
    Combination<VectorType> sum;
    sum.row(result);
    for (unsigned int m = 0; m < rule.size(); ++m)
      sum.plus(along.derivative.hand_over[m], value(m));
    sum.apply();
  }

  void send(Way &along, StepChain::Run &run, const VectorType &end) const
  {
    pack(end, run.sender->buffer());
    along.chain.send(run);
  }

  void receive(Way &along, const StepChain::Run &run, VectorType &start)
  {
    unpack(along.chain.receive(run, entry_count(start)), start);
  }

  const TimeGrid grid;
  const Collocation rule;
  const Equation<VectorType> equation;
  const VectorType initial_state;
  const PointMap<VectorType> map;
  ConstantPart<VectorType> constant_part;
  Way forward, backward;
  /// This rank's, in order of time.
  std::vector<TimePoint> points;

private:
  template <typename Integrand>
  double own_integral(const Integrand &integrand) const
  {
    double sum = 0;
    for (const TimePoint &at : points)
      sum += weight(at) * integrand(at);
    return sum;
  }
};
} // namespace pintoc::internal
