#pragma once

#include <cstdint>
#include <functional>
#include <string>

namespace pintoc
{
/// The work of all solves of one solver so far, failed ones included.
struct SolverStatistics
{
  /// Solves over the whole interval.
  std::uint64_t solves = 0;
  /// Sweeps on the finest level, and so V-cycles, summed over all steps of all time ranks.
  std::uint64_t iterations = 0;
  /// Steps that failed from a guess, and were begun again from their final initial value.
  std::uint64_t restarted_steps = 0;
  /// This rank's wall time.
  double seconds = 0;
  /// The part of `seconds` in which this rank waited for other time ranks.
  double waiting_seconds = 0;

  /// Adds the work of @p other.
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

/// How a step stands after an iteration. It is the argument of SolverHooks::after_iteration.
struct IterationReport
{
  /// The step of the TimeGrid.
  unsigned int step;
  /// Counts from 0, which is the initial guess. It starts again if the step does.
  unsigned int iteration;
  /// The largest Equation::residual_norm at any node, or a bound on it that shows convergence.
  double residual;
  /**
   * Whether the residual meets the tolerance. That ends the step, except with the mixed and the
   * simultaneous GradientStrategy, where more iterations may follow.
   */
  bool converged;
};

/**
 * The functions through which you watch a solver such as Pfasst. All are optional. Each is called
 * on all space ranks of the time rank that owns the step, and on no other rank. So it may
 * communicate in space, but not in time.
 *
 * @code
 * solver.after_step = [](const unsigned int step, const double time, const VectorType &y)
 * { std::cout << "step " << step << " ends at " << time << " with norm " << y.l2_norm() << '\n'; };
 * @endcode
 */
template <typename VectorType>
struct SolverHooks
{
  /// Names the equation in error messages.
  std::string name = "evolution";

  /**
   * Called when this solver takes up a step, before it passes a TimePoint of that step to any of
   * the equation's functions. Load the step's data here.
   *
   * The call comes again whenever the solver returns to the step, which the mixed and the
   * simultaneous GradientStrategy do within one solve. Constructors already call the functions that
   * take no TimePoint. A ReducedFunctional also evaluates the equation outside its state and
   * adjoint solvers, for Hessians, the preconditioner and bend(), and does not announce those
   * steps.
   *
   * @param step The step of the TimeGrid. A backward solve takes them in falling order.
   */
  std::function<void(unsigned int step)> before_step;

  /**
   * Called after each iteration on a step. Integrator::imex_euler and ark4 do not iterate.
   *
   * @param report How the step stands.
   */
  std::function<void(const IterationReport &report)> after_iteration;

  /**
   * Called once a step is solved. This is the place to write output.
   *
   * @param step The step of the TimeGrid.
   * @param time Its end, or its start in a backward solve.
   * @param y The solution at that time. It is valid during the call only.
   */
  std::function<void(unsigned int step, double time, const VectorType &y)> after_step;
};
} // namespace pintoc
