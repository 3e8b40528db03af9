#include <pintoc/base/step_ownership.h>

#include <pintoc/base/exceptions.h>

namespace pintoc
{
StepOwnership::StepOwnership(const Pattern pattern, const unsigned int n_steps,
                             const unsigned int n_ranks)
  : step_count(n_steps), rank_count(n_ranks)
{
  AssertThrow(n_ranks > 0, ExcInput("StepOwnership: there must be at least one rank."));
  if (pattern == Pattern::blocks && n_ranks > 1 && n_steps > n_ranks)
  {
    short_block = n_steps / n_ranks;
    n_long_blocks = n_steps % n_ranks;
  }
}

std::vector<unsigned int> StepOwnership::steps_of(const unsigned int rank) const
{
  std::vector<unsigned int> steps;
  if (is_cyclic())
    for (unsigned int step = rank; step < step_count; step += rank_count)
      steps.push_back(step);
  else
    for (unsigned int step = first_step(rank); step < std::min(step_count, first_step(rank + 1));
         ++step)
      steps.push_back(step);
  return steps;
}
} // namespace pintoc
