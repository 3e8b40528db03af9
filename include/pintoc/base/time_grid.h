#pragma once

#include <pintoc/base/communicator.h>
#include <pintoc/base/step_ownership.h>

#include <memory>
#include <vector>

namespace pintoc
{
/**
 * The breakpoints t_0 < t_1 < ... < t_N of an interval of time. Step j runs from t_j to t_(j+1),
 * and a StepOwnership says which time rank works on it. The steps may differ in size:
 *
 * @code
 * const TimeGrid equal(ranks, 0, 1, 32);
 * const TimeGrid graded(ranks, {0, 0.01, 0.05, 0.25, 1});
 * for (const unsigned int step : graded.local_steps())
 *   std::cout << graded.time(step) << " + " << graded.step_size(step) << '\n';
 * @endcode
 *
 * All ranks must pass the same arguments. No function communicates, and copies are cheap.
 */
class TimeGrid
{
public:
  /// Equal steps. Throws ExcInput unless there are steps, of positive size.
  TimeGrid(SpaceTimeCommunicator communicator, double start_time, double end_time,
           unsigned int n_steps, StepOwnership::Pattern pattern = StepOwnership::Pattern::cyclic);

  /// Throws ExcInput unless there are at least two @p breakpoints, all finite and strictly rising.
  TimeGrid(SpaceTimeCommunicator communicator, std::vector<double> breakpoints,
           StepOwnership::Pattern pattern = StepOwnership::Pattern::cyclic);

  /// The grid of the first @p n steps, which keep their owners. Throws ExcInput if there are none.
  TimeGrid first_steps(unsigned int n) const;

  /// The grid of @p n steps from step @p first on. They keep their sizes, but are dealt out anew.
  TimeGrid window(unsigned int first, unsigned int n) const;

  /// The ranks whose time communicator shares the steps.
  const SpaceTimeCommunicator &communicator() const { return ranks; }
  /// The N + 1 times at which the steps begin and end.
  const std::vector<double> &breakpoints() const { return steps->breakpoints; }
  /// The number N of steps on all ranks together.
  unsigned int n_steps() const { return owners.n_steps(); }
  /// The first breakpoint.
  double start_time() const { return breakpoints().front(); }
  /// The last breakpoint.
  double end_time() const { return breakpoints().back(); }

  /**
   * The size of @p step. Where steps differ by no more than the rounding of their
   * breakpoints, they get exactly the same size, so that a solver can use its factorizations again.
   */
  double step_size(const unsigned int step) const { return steps->sizes.at(step); }

  /// The size of all steps. Throws ExcInput if they differ.
  double step_size() const;

  /// The time at @p fraction, between 0 and 1, of @p step. Step N stands for the end time.
  double time(unsigned int step, double fraction = 0) const;

  /// Who owns which step.
  const StepOwnership &ownership() const { return owners; }
  /// The time rank that owns @p step.
  unsigned int owner(const unsigned int step) const { return owners.owner(step); }
  /// Whether @p step exists and belongs to this rank.
  bool owns(const unsigned int step) const
  {
    return step < n_steps() && owner(step) == ranks.time_rank();
  }

  /// This rank's steps in rising order. A rank has none if there are more ranks than steps.
  const std::vector<unsigned int> &local_steps() const { return steps->local; }

private:
  struct Steps
  {
    std::vector<double> breakpoints, sizes;
    std::vector<unsigned int> local;
    bool are_equal = true;

    /// Its steps end exactly where they do in the whole grid, since data may jump there.
    bool is_window = false;
  };

  SpaceTimeCommunicator ranks;
  StepOwnership owners;
  std::shared_ptr<const Steps> steps;
};

/**
 * Tells a callback where in time it is evaluated, which is nearly always at a node of a Collocation
 * rule. Steps and nodes count in the direction of physical time, in backward solves too. On the
 * finest level, a point is also the index into a Trajectory:
 *
 * @code
 * equation.source = [&](const TimePoint &point, VectorType &result)
 * { result.equ(std::sin(point.time), targets[point]); };
 * @endcode
 */
struct TimePoint
{
  /// The `node` of a time that is not a node. Only Integrator::imex_euler and ark4 ask for those.
  static constexpr unsigned int between_nodes = ~0U;

  /// The physical time.
  double time = 0;
  /// The step of the TimeGrid, from 0.
  unsigned int step = 0;
  /// The node within that step, from 0, or between_nodes.
  unsigned int node = 0;
  /**
   * The level whose nodes are meant; 0 is the coarsest. Preconditioner::shifted has the finest
   * nodes on every mesh, so do not size arrays by PfasstSettings::nodes.
   */
  unsigned int level = 0;
  /**
   * Whether that is the finest level. On the others, the unknown only serves to correct it.
   * Integrator::ark4 also clears this for its solves with homogeneous boundary values.
   */
  bool on_finest_level = true;
};
} // namespace pintoc
