#pragma once

#include <chrono>

namespace pintoc::internal
{
/// Wall time since construction.
class Stopwatch
{
public:
  double seconds() const { return std::chrono::duration<double>(Clock::now() - start).count(); }

private:
  using Clock = std::chrono::steady_clock;
  Clock::time_point start = Clock::now();
};

/// Adds its own lifetime to a total.
class TimedScope
{
public:
  explicit TimedScope(double &total) : total(total) {}
  ~TimedScope() { total += watch.seconds(); }
  TimedScope(const TimedScope &) = delete;
  TimedScope &operator=(const TimedScope &) = delete;

private:
  double &total;
  Stopwatch watch;
};
} // namespace pintoc::internal
