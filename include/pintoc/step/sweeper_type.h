#pragma once

namespace pintoc
{
/**
 * How a sweep treats the part F_E of an Equation; F_I is always implicit. All sweepers converge to
 * the same solution. Each costs more than the one before it, and copes with a stiffer F_E.
 */
enum class SweeperType
{
  /// Explicitly, as forward Euler does.
  imex,
  /// By one linearized call of Equation::solve_reaction, after the solve for F_I.
  misdc_lagged,
  /// By one full call of Equation::solve_reaction, after the solve for F_I.
  misdc_newton,
  /// Together with F_I: the two solves take turns until the node's whole equation is solved.
  implicit
};
} // namespace pintoc
