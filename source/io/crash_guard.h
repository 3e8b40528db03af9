#pragma once

#include <sys/time.h>

#include <array>
#include <csignal>
#include <string>
#include <vector>

namespace pintoc::internal
{
/**
 * While it lives, a crash or an endless loop ends the process with a message and the status 2, as
 * bad input does. Nothing can go on after either. A trial in a forked copy would spare the process,
 * but fork() after MPI_Init is unsafe on InfiniBand and Slingshot.
 */
class CrashGuard
{
public:
  CrashGuard(const std::string &message, unsigned int cpu_seconds);
  ~CrashGuard();
  CrashGuard(const CrashGuard &) = delete;
  CrashGuard &operator=(const CrashGuard &) = delete;

private:
  static constexpr std::array<int, 5> signals = {SIGSEGV, SIGBUS, SIGFPE, SIGABRT, SIGVTALRM};

  /// The handler has its own, since an endless recursion leaves none.
  std::vector<char> stack;
  std::array<struct sigaction, signals.size()> earlier_actions{};
  stack_t earlier_stack{};
  itimerval earlier_timer{};
};
} // namespace pintoc::internal
