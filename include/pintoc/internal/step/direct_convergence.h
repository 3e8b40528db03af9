#pragma once

#include <pintoc/internal/step/step_solver.h>

namespace pintoc::internal
{
/// Judges the iterations of a DirectStep. Like those of sweeps, its thresholds are all relative.
class DirectConvergence
{
public:
  /// Refers to @p wanted, which may change between solves.
  explicit DirectConvergence(const Tolerances &wanted) : wanted(&wanted) {}

  void begin_solve() { largest_size = 0; }

  /// The residual that is small enough.
  double goal() const;

  /**
   * Call it after each iteration, from 1 on, with the members up to date. @p size_of_terms gives
   * that of the terms which cancel in the residual, and is asked only if the iteration stalls.
   */
  void judge(unsigned int iteration, const std::function<double()> &size_of_terms);

  /// Why the attempt has not succeeded, and what to try.
  std::string diagnosis() const;

  /// `size` is that of the solution at the last node.
  double residual = 0, size = 0;
  /// How far the guess was off: its residual, or else the change that the first solve has made.
  double first_residual = 0;
  /// Of the latest judge(). `contraction` is the residual over the one before it.
  bool sane = true, met = false;
  double contraction = 0;

private:
  bool stalls_in_rounding(double size_of_terms);

  const Tolerances *wanted;
  double last_residual = 0, early_scale = 0;
  unsigned int iterations = 0, stalls = 0;
  /// Of all steps of the current solve.
  double largest_size = 0;
};
} // namespace pintoc::internal
