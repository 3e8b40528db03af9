#pragma once

#include <functional>

namespace pintoc::internal
{
/**
 * Runs @p work, which must not use MPI, in a forked copy of this process. False if that crashes or
 * takes more CPU time than given; an exception counts as an end. True if no copy can be made.
 */
bool ends_in_a_trial_process(const std::function<void()> &work, unsigned int cpu_seconds);
} // namespace pintoc::internal
