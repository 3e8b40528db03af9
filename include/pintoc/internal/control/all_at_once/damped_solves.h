#pragma once

#include <pintoc/internal/base/phases.h>
#include <pintoc/internal/base/stopwatch.h>
#include <pintoc/internal/control/all_at_once/damped_step.h>
#include <pintoc/step/solver_hooks.h>

#include <deal.II/lac/solver_control.h>

#include <array>

namespace pintoc::internal
{
/**
 * Solves the damped equation over the whole interval, from 0. Strong damping forgets its start, so
 * all runs of steps begin at once from 0, and then add the response to what their neighbours hand
 * over, until that has died out. With weak damping they take turns.
 */
template <typename VectorType>
class DampedSolves
{
public:
  /// Gives the right side at a node. It may use the vector that it gets, and return that.
  using Load = std::function<const VectorType &(const TimePoint &, VectorType &)>;

  explicit DampedSolves(SpaceTime<VectorType> &nodes)
    : dampings(nodes.grid.local_steps().size()), nodes(nodes), stepper(nodes),
      start(nodes.vector()), work(nodes.rule.size(), start),
      work_list(DampedStep<VectorType>::list_of(work))
  {
    for (std::vector<double> &counts : step_iterations)
      counts.resize(nodes.grid.n_steps());
  }

  /// Collective. If a solver in space gives up, the solution is not finite.
  void solve(const Direction direction, const Load &load, Trajectory<VectorType> &solution)
  {
    const bool forward = direction == Direction::forward;
    const PhaseScope phase(forward ? Phase::forward_solve : Phase::backward_solve,
                           Phase::after_solve);
    SolverStatistics &record = statistics[forward ? 0 : 1];
    const TimedScope timed(record.seconds);
    Way &way = nodes.way(direction);
    way.chain.waited = iterations = 0;
    nodes.constant_part.prepare();

    const bool side_by_side = least_rate * way.chain.shortest_run >= 2;
    ends.resize(way.chain.runs.size(), start);
    for (std::size_t k = 0; k < ends.size(); ++k)
    {
      StepChain::Run &run = way.chain.runs[k];
      fill(start, 0);
      if (!side_by_side && !run.is_first())
        nodes.receive(way, run, start);
      for (const unsigned int step : run.steps)
        solve_step(direction, step, load, solution);
      assign(ends[k], start);
      if (!side_by_side && !run.is_last())
        nodes.send(way, run, start);
    }
    way.chain.finish_sends();
    if (side_by_side)
      join_runs(direction, solution);

    ++record.solves;
    {
      const TimedScope waiting(way.chain.waited);
      record.iterations += std::llround(sum_over(nodes.grid.communicator().time(), iterations));
    }
    record.waiting_seconds += way.chain.waited;
  }

  /// For each of this rank's steps.
  std::vector<StepDamping> dampings;
  /// The rate at which any start fades, on all ranks.
  double least_rate = 0;
  /// A factor for all tolerances.
  double strictness = 1;

  /// Forward, and then backward.
  std::array<SolverStatistics, 2> statistics;
  std::array<std::vector<double>, 2> step_iterations;

private:
  using Way = typename SpaceTime<VectorType>::Way;
  using Vectors = typename DampedStep<VectorType>::Vectors;

  /// Goes from `start`, and leaves the start of the next step there.
  void advance(const Direction direction, const unsigned int step,
               const std::vector<const VectorType *> &loads, const Vectors &values)
  {
    advance_messages();
    const auto give_up = [&]
    {
      for (VectorType *value : values)
        fill(*value, std::numeric_limits<double>::quiet_NaN());
    };
    try
    {
      const unsigned int count =
        stepper.solve(direction, step, dampings[nodes.grid.ownership().local_index(step)],
                      strictness, loads, start, values);
      iterations += count;
      step_iterations[direction == Direction::forward ? 0 : 1][step] += count;
    }
    catch (const ExcSolveFailed &)
    {
      give_up();
    }
    catch (const dealii::SolverControl::NoConvergence &)
    {
      give_up();
    }
    nodes.hand_over(
      nodes.way(direction), [&](const unsigned int m) -> auto & { return *values[m]; }, start);
  }

  void solve_step(const Direction direction, const unsigned int step, const Load &load,
                  Trajectory<VectorType> &solution)
  {
    std::vector<const VectorType *> loads;
    Vectors values;
    for (unsigned int m = 0; m < work.size(); ++m)
    {
      loads.push_back(&load(nodes.point(step, m), work[m]));
      values.push_back(&solution(step, m));
    }
    advance(direction, step, loads, values);
  }

  double size_of(const VectorType &vector) const
  {
    return std::sqrt(sum_over(nodes.space(), local_dot(vector, vector)));
  }

  double largest_handover(Way &way) const
  {
    double largest = 0;
    for (std::size_t k = 0; k < ends.size(); ++k)
      if (!way.chain.runs[k].is_last())
        largest = std::max(largest, size_of(ends[k]));
    const TimedScope waiting(way.chain.waited);
    return max_over(nodes.grid.communicator().time(), largest);
  }

  /// Each round settles at least one more run, and `ends` holds what it has changed.
  void join_runs(const Direction direction, Trajectory<VectorType> &solution)
  {
    Way &way = nodes.way(direction);
    double largest = largest_handover(way);
    const double negligible = 1e-5 * strictness * largest;
    for (; largest > negligible; largest = largest_handover(way))
    {
      for (std::size_t k = 0; k < ends.size(); ++k)
        if (!way.chain.runs[k].is_last())
          nodes.send(way, way.chain.runs[k], ends[k]);
      for (std::size_t k = 0; k < ends.size(); ++k)
      {
        const StepChain::Run &run = way.chain.runs[k];
        fill(ends[k], 0);
        if (run.is_first())
          continue;
        nodes.receive(way, run, start);
        auto step = run.steps.begin();
        for (; step != run.steps.end() && size_of(start) > negligible; ++step)
        {
          advance(direction, *step, {}, work_list);
          for (unsigned int m = 0; m < work.size(); ++m)
            assign(solution(*step, m), 1, solution(*step, m), 1, work[m]);
        }
        if (step == run.steps.end())
          assign(ends[k], start);
      }
      way.chain.finish_sends();
    }
  }

  SpaceTime<VectorType> &nodes;
  DampedStep<VectorType> stepper;
  VectorType start;
  std::vector<VectorType> work, ends;
  Vectors work_list;
  double iterations = 0;
};
} // namespace pintoc::internal
