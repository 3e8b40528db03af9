#pragma once

#include <pintoc/internal/base/collective.h>
#include <pintoc/internal/base/stopwatch.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <optional>
#include <utility>

namespace pintoc::internal
{
/// Tells when a job must stop: on request, or while there is still time to write a checkpoint.
class StopPolicy
{
public:
  StopPolicy(std::function<bool()> requested, const std::optional<double> wall_time_limit,
             const Stopwatch &watch, MPI_Comm ranks)
    : requested(std::move(requested)), limit(wall_time_limit), watch(watch), ranks(ranks)
  {
  }

  void begin_solves() { solve_start = watch.seconds(); }

  void note_checkpoint(const double seconds)
  {
    longest_checkpoint = std::max(longest_checkpoint, seconds);
    solve_start += seconds;
  }

  /// Collective, before each solve: why to stop, or nothing. Only a job that @p has_advanced runs
  /// late.
  std::string reason_to_stop(const bool has_advanced)
  {
    const double now = watch.seconds();
    longest_solve = std::max(longest_solve, now - std::exchange(solve_start, now));
    const bool late =
      has_advanced && now + 1.5 * (longest_solve + longest_checkpoint) > limit.value_or(HUGE_VAL);
    const double cause = max_over(ranks, is_asked() ? 2 : late ? 1 : 0);
    return cause == 2 ? "on request" : cause == 1 ? "at Output/Wall time limit" : "";
  }

  /// Collective: whether the job may be near its end.
  bool is_at_risk() const { return limit || on_any_rank(ranks, is_asked()); }

private:
  bool is_asked() const { return requested && requested(); }

  std::function<bool()> requested;
  std::optional<double> limit;
  const Stopwatch &watch;
  MPI_Comm ranks;
  double solve_start = 0, longest_solve = 0, longest_checkpoint = 0;
};
} // namespace pintoc::internal
