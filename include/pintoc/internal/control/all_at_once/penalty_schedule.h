#pragma once

#include <map>
#include <string>

namespace pintoc::internal
{
/**
 * The penalty of one constraint in a method of multipliers. The *change* of an update is the square
 * of the multiplier's step over the penalty. A large penalty makes Newton's steps harder, so it
 * grows only while the changes fall slowly. If the constraint cannot be met, they grow with it.
 */
class PenaltySchedule
{
public:
  /// It keeps its numbers in @p numbers, under names that begin with @p name.
  PenaltySchedule(std::map<std::string, double> &numbers, const std::string &name)
    : penalty(numbers[name + " penalty"]), last_change(numbers[name + " change"]),
      slow_updates(numbers[name + " slow updates"])
  {
  }

  /// After an update. The penalty stays unless this constraint @p holds_up the iteration.
  void note(const double change, const bool holds_up)
  {
    const double ratio = holds_up && last_change > 0 ? change / last_change : 0;
    slow_updates = ratio > 0.3 ? slow_updates + 1 : 0;
    const double growth = slow_updates < 2 ? 1 : slow_updates < 5 || ratio < 0.95 ? 3 : 10;
    penalty *= growth;
    last_change = growth * change;
  }

  double &penalty;
  /// What the last violation would give with the current penalty.
  double &last_change;

private:
  double &slow_updates;
};
} // namespace pintoc::internal
