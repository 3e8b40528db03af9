#include "io/crash_guard.h"

#include <unistd.h>

#include <cstring>

namespace pintoc::internal
{
namespace
{
/// It is not on the heap, which a crash may have spoilt.
std::array<char, 8192> last_words;

void say_last_words(int /*signal*/)
{
  [[maybe_unused]] const auto written =
    write(STDERR_FILENO, last_words.data(), std::strlen(last_words.data()));
  _exit(2);
}
} // namespace

CrashGuard::CrashGuard(const std::string &message, const unsigned int cpu_seconds) : stack(1 << 18)
{
  last_words.fill(0);
  ("pintoc: error: " + message + "\n").copy(last_words.data(), last_words.size() - 1);

  stack_t own{};
  own.ss_sp = stack.data();
  own.ss_size = stack.size();
  sigaltstack(&own, &earlier_stack);
  struct sigaction action = {};
  action.sa_handler = say_last_words;
  action.sa_flags = SA_ONSTACK;
  for (std::size_t i = 0; i < signals.size(); ++i)
    sigaction(signals[i], &action, &earlier_actions[i]);
  itimerval timer{};
  timer.it_value.tv_sec = cpu_seconds;
  setitimer(ITIMER_VIRTUAL, &timer, &earlier_timer);
}

CrashGuard::~CrashGuard()
{
  setitimer(ITIMER_VIRTUAL, &earlier_timer, nullptr);
  for (std::size_t i = 0; i < signals.size(); ++i)
    sigaction(signals[i], &earlier_actions[i], nullptr);
  sigaltstack(&earlier_stack, nullptr);
}
} // namespace pintoc::internal
