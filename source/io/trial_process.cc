#include "io/trial_process.h"

#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cerrno>
#include <csignal>

namespace pintoc::internal
{
bool ends_in_a_trial_process(const std::function<void()> &work, const unsigned int cpu_seconds)
{
  const pid_t child = fork();
  if (child == 0)
  {
    // A crash is to leave no backtrace from MPI's handlers, and no core file.
    for (const int signal : {SIGSEGV, SIGBUS, SIGFPE, SIGABRT})
      std::signal(signal, SIG_DFL);
    close(STDERR_FILENO);
    const rlimit no_core{0, 0}, time{cpu_seconds, cpu_seconds};
    setrlimit(RLIMIT_CORE, &no_core);
    setrlimit(RLIMIT_CPU, &time);
    try
    {
      work();
    }
    catch (...)
    {
      _exit(0);
    }
    _exit(0);
  }
  int status = 0;
  while (child > 0 && waitpid(child, &status, 0) < 0 && errno == EINTR)
    continue;
  return status == 0;
}
} // namespace pintoc::internal
