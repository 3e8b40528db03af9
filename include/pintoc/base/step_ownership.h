#pragma once

#include <algorithm>
#include <vector>

namespace pintoc
{
/**
 * Says which time rank owns each time step. The owner solves the step, and holds its part of every
 * Trajectory. A TimeGrid makes this object, so you only choose the Pattern:
 *
 * @code
 * const TimeGrid in_blocks(ranks, {0, 0.1, 0.3, 0.6, 1}, StepOwnership::Pattern::blocks);
 * const unsigned int rank_of_the_last_step = in_blocks.ownership().owner(3);
 * @endcode
 */
class StepOwnership
{
public:
  /// How N steps are dealt out to R ranks.
  enum class Pattern
  {
    /// Step j belongs to rank j mod R, so that PFASST can work on R consecutive steps at once.
    cyclic,
    /**
     * Each rank owns consecutive steps, and the first N mod R ranks own one more than the others.
     * With Integrator::direct and a coarser level, the blocks are solved side by side. Otherwise
     * they take turns, which spreads the memory but gains no time.
     */
    blocks
  };

  /// No steps, on one rank.
  StepOwnership() = default;

  /// Throws ExcInput if there is no rank.
  StepOwnership(Pattern pattern, unsigned int n_steps, unsigned int n_ranks);

  /// The number N of steps.
  unsigned int n_steps() const { return step_count; }

  /// Whether step j belongs to rank j mod R. With one rank, or one step on each, blocks do so too.
  bool is_cyclic() const { return short_block == 0; }

  /// Whether each rank's steps are consecutive.
  bool is_in_blocks() const { return !is_cyclic() || rank_count == 1 || step_count <= rank_count; }

  /// The time rank that owns @p step.
  unsigned int owner(const unsigned int step) const
  {
    if (is_cyclic())
      return step % rank_count;
    return step < first_step(n_long_blocks) ? step / (short_block + 1)
                                            : (step - n_long_blocks) / short_block;
  }

  /// How many of its owner's steps come before @p step.
  unsigned int local_index(const unsigned int step) const
  {
    return is_cyclic() ? step / rank_count : step - first_step(owner(step));
  }

  /// The steps of @p rank in rising order. There are none if the ranks before it have taken all.
  std::vector<unsigned int> steps_of(unsigned int rank) const;

  /// The first @p n steps, with the owners that they have here.
  StepOwnership first_steps(const unsigned int n) const
  {
    StepOwnership result = *this;
    result.step_count = std::min(n, step_count);
    return result;
  }

  /// Whether both deal out the same steps to the same ranks.
  bool operator==(const StepOwnership &other) const
  {
    return step_count == other.step_count && rank_count == other.rank_count &&
           short_block == other.short_block && n_long_blocks == other.n_long_blocks;
  }

private:
  unsigned int first_step(const unsigned int rank) const
  {
    return rank * short_block + std::min(rank, n_long_blocks);
  }

  unsigned int step_count = 0, rank_count = 1;
  /// The steps in each of the shorter blocks, or 0 if the steps are dealt out in turn.
  unsigned int short_block = 0;
  /// The blocks that have one step more.
  unsigned int n_long_blocks = 0;
};
} // namespace pintoc
