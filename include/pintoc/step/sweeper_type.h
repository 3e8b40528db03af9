#pragma once

namespace pintoc
{
/// How a sweep treats F_E. F_I is always implicit. All sweepers reach the same solution.
enum class SweeperType
{
  /// By forward Euler.
  imex,
  /// In an implicit solve of its own, made linear by lagging its coefficient.
  misdc_lagged,
  /// In an implicit solve of its own, by Newton's method.
  misdc_newton,
  /// In one implicit solve together with F_I.
  implicit
};
} // namespace pintoc
