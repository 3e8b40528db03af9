#pragma once

#include <pintoc/internal/step/secant_history.h>

#include <limits>

namespace pintoc::internal
{
/**
 * Steers an iteration x = x + P^-1 r(x) whose matrix P was frozen at some earlier x. It accelerates
 * the iteration, goes back and damps it where the correction grows, and has P frozen anew once the
 * iterations that a fresh one would have saved have cost as much as that. Collective in space.
 */
template <typename VectorType>
class SimplifiedNewton
{
  using History = SecantHistory<VectorType>;

public:
  using Parts = typename History::Parts;

  /// Without a way to freeze, @p freezing_cost is infinite.
  SimplifiedNewton(MPI_Comm space, const double freezing_cost)
    : history(space), freezing_cost(freezing_cost)
  {
  }

  /// @p freeze_at_values freezes P at the current values. A linear problem needs no damping.
  void begin(const bool linear, std::function<void()> freeze_at_values)
  {
    is_linear = linear;
    freeze = std::move(freeze_at_values);
    may_freeze = std::isfinite(freezing_cost);
    damping = 1;
    correction_share = HUGE_VAL;
    start_over();
  }

  /**
   * Moves the @p values to the next iterate. @p correct adds P^-1 r to them, and is null if r is
   * not finite. Returns false if there is no way on.
   */
  bool advance(Parts &values, const std::function<void()> &correct)
  {
    if (!correct)
      return go_back(values, HUGE_VAL);
    copy(x, values);
    correct();
    copy(f, values);
    History::combine(f, 1, -1, x);
    const double size = std::sqrt(history.dot(f, f));
    correction_share = size / std::sqrt(history.dot(x, x));
    // A secant step makes up for much growth, but a fresh matrix does better.
    const double bearable = is_linear ? 1e8 : may_freeze ? 4 : 30;
    if (!(size / bearable < best_size))
      return go_back(values, size);

    note_progress(size);
    if (may_freeze && (waste >= freezing_cost || slow_iterations >= patience))
      return freeze_at_best(values);
    if (!is_linear && slow_iterations >= 3 * patience)
      return go_back(values, size);
    history.improve(x, f);
    History::combine(x, 1, damping, f);
    copy(values, x);
    return true;
  }

  /// Whether the latest correction was so small beside the values that a residual can only be
  /// rounding.
  bool is_in_rounding(const double tolerance) const
  {
    return correction_share <=
           std::max(1e-2 * tolerance, 200 * std::numeric_limits<double>::epsilon());
  }

  /// Returns false if there is none.
  bool restore_best(Parts &values) const
  {
    if (std::isfinite(best_size))
      copy(values, best_x);
    return std::isfinite(best_size);
  }

private:
  /// So many iterations without a digit gained count as slow.
  static constexpr unsigned int patience = 10;

  static void copy(Parts &to, const Parts &from)
  {
    if (to.empty())
      to = from;
    History::combine(to, 0, 1, from);
  }

  void start_over()
  {
    history.restart();
    best_size = milestone = HUGE_VAL;
    slow_iterations = 0;
  }

  /// A fresh matrix is expected to gain a digit in each iteration.
  void note_progress(const double size)
  {
    waste += std::clamp(1 - std::log10(best_size / size), 0., 1.);
    slow_iterations = size <= milestone ? 0 : slow_iterations + 1;
    milestone = size <= milestone ? size / 10 : milestone;
    if (size >= best_size)
      return;
    if (std::isfinite(best_size))
    {
      damping = std::min(1., 2 * damping);
      may_freeze = may_freeze || (!is_linear && std::isfinite(freezing_cost));
    }
    best_size = size;
    copy(best_x, x);
    copy(best_f, f);
  }

  bool freeze_at_best(Parts &values)
  {
    restore_best(values);
    freeze();
    may_freeze = false;
    waste = 0;
    start_over();
    return true;
  }

  bool go_back(Parts &values, const double size)
  {
    if (!restore_best(values))
      return false;
    if (may_freeze)
      return freeze_at_best(values);
    damping *= size < 1e3 * best_size ? 0.5 : 0.2;
    history.restart();
    slow_iterations = 0;
    History::combine(values, 1, damping, best_f);
    return damping > 1e-8;
  }

  History history;
  const double freezing_cost;
  std::function<void()> freeze;
  Parts x, f, best_x, best_f;
  bool is_linear = false;

  /// Not while the matrix is that of the best iterate, or of this linear problem.
  bool may_freeze = false;
  double damping = 1, best_size = HUGE_VAL, milestone = HUGE_VAL, correction_share = HUGE_VAL;
  unsigned int slow_iterations = 0;

  /// It is counted since the last freeze, over all steps.
  double waste = 0;
};
} // namespace pintoc::internal
