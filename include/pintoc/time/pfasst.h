#pragma once

#include <pintoc/base/trajectory.h>
#include <pintoc/equation/hierarchy.h>
#include <pintoc/time/settings.h>

#include <cstdint>
#include <functional>
#include <memory>
#include <string>

namespace pintoc
{
namespace internal
{
template <typename VectorType>
class Controller;
}

/// The work of all solves so far, failed ones included.
struct SolverStatistics
{
  std::uint64_t solves = 0;
  /// V-cycles, summed over steps and time ranks. The predictor is not counted.
  std::uint64_t iterations = 0;
  /// Steps that failed from a guess, and were begun again from their final initial value.
  std::uint64_t restarted_steps = 0;
  /// This rank's wall time, and the part of it spent waiting for other time ranks.
  double seconds = 0, waiting_seconds = 0;

  SolverStatistics &operator+=(const SolverStatistics &other)
  {
    solves += other.solves;
    iterations += other.iterations;
    restarted_steps += other.restarted_steps;
    seconds += other.seconds;
    waiting_seconds += other.waiting_seconds;
    return *this;
  }
};

struct IterationReport
{
  unsigned int step;
  /// 0 is the initial guess.
  unsigned int iteration;
  /// Or a bound on it, if that is enough to show that the step is solved.
  double residual;
  bool converged;
};

enum class Start
{
  /// From the initial value alone.
  cold,
  /// From the values that the solution holds on entry.
  warm
};

/**
 * The parallel full approximation scheme in space and time (Emmett and Minion, 2012). It is SDC
 * on one level, and MLSDC on one time rank. R time ranks work on R consecutive steps at once.
 *
 * The constructor and the solves are collective over time and space. Their results depend on the
 * layout of ranks only within the tolerance, and never on the timing of messages.
 */
template <typename VectorType>
class Pfasst
{
public:
  using AdditionalData = PfasstSettings;

  Pfasst(const TimeGrid &grid, const Hierarchy<VectorType> &hierarchy,
         const AdditionalData &data = {}, Direction direction = Direction::forward);
  ~Pfasst();
  Pfasst(const Pfasst &) = delete;
  Pfasst &operator=(const Pfasst &) = delete;

  /**
   * Replaces the initial value @p y by the final one, on all ranks, and stores nothing else.
   * Throws ExcSolveFailed on all ranks if a step cannot be solved.
   */
  void solve(VectorType &y);

  /**
   * Keeps the values at all of this rank's fine nodes; a cold start sizes @p solution if needed.
   * Only the owner of the first step needs the true @p initial_value: elsewhere it is a guess.
   */
  void solve(const VectorType &initial_value, Trajectory<VectorType> &solution,
             Start start = Start::cold);

  /// The rule of the finest level.
  const Collocation &collocation() const;
  const SolverStatistics &statistics() const;

  /// Names the equation in error messages.
  std::string name = "evolution";

  /// Optional. Called on a step's owner before any of the equation's functions sees that step.
  std::function<void(unsigned int step)> before_step;
  /// Optional. Called on a step's owner after each iteration.
  std::function<void(const IterationReport &)> after_iteration;
  /// Optional. Called on a step's owner once it is solved, with the value that it hands on.
  std::function<void(unsigned int step, double time, const VectorType &y)> after_step;

private:
  friend class internal::Controller<VectorType>;
  std::unique_ptr<internal::Controller<VectorType>> controller;
};
} // namespace pintoc
