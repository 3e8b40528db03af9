#pragma once

#include <array>
#include <csignal>

namespace pintoc::internal
{
/// While it lives, SIGTERM and SIGUSR1 only leave a mark, and a file size limit only fails a write.
class StopSignals
{
public:
  StopSignals()
  {
    mark = 0;
    for (std::size_t i = 0; i < signals.size(); ++i)
    {
      struct sigaction action = {};
      action.sa_handler = signals[i] == SIGXFSZ ? SIG_IGN : +[](int) { mark = 1; };
      action.sa_flags = SA_RESTART;
      sigaction(signals[i], &action, &earlier[i]);
    }
  }

  ~StopSignals()
  {
    // A second signal must not kill a process that is about to report its checkpoint.
    for (std::size_t i = 0; mark == 0 && i < signals.size(); ++i)
      sigaction(signals[i], &earlier[i], nullptr);
  }

  StopSignals(const StopSignals &) = delete;
  StopSignals &operator=(const StopSignals &) = delete;

  static bool received() { return mark != 0; }

private:
  static constexpr std::array<int, 3> signals = {SIGTERM, SIGUSR1, SIGXFSZ};
  static inline volatile std::sig_atomic_t mark = 0;
  std::array<struct sigaction, signals.size()> earlier{};
};
} // namespace pintoc::internal
