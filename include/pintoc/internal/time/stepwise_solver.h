#pragma once

#include <pintoc/internal/time/evolution_solver.h>

namespace pintoc::internal
{
/**
 * Takes up each of this rank's steps once, in the order of the solve. An implementation says in
 * solve_step() how a step gets its initial value and hands on its end value.
 */
template <typename VectorType>
class StepwiseSolver : public EvolutionSolver<VectorType>
{
  using Base = EvolutionSolver<VectorType>;

protected:
  using Base::Base;
  using Base::record;
  using Base::steps;

private:
  void solve_steps(const VectorType &initial_value, const StepStorage<VectorType> &storage,
                   const Start start) override
  {
    begin_messages();
    VectorType &value = steps->nodes().start;
    assign(value, initial_value);
    const std::vector<unsigned int> &own = record.grid.local_steps();
    for (std::size_t k = 0; k < own.size(); ++k)
    {
      const unsigned int step = own[record.is_backward ? own.size() - 1 - k : k];
      record.begin_step(step);
      if (!solve_step(record.mirrored(step), start == Start::warm ? &storage : nullptr))
      {
        record.note_failure(step);
        continue;
      }
      // It is the initial value of this rank's next step, or a guess of that.
      assign(value, steps->end_value());
      steps->keep(storage);
      record.announce(step, value);
    }
    end_messages();
  }

  virtual void begin_messages() = 0;

  /**
   * Solves this rank's step at @p position in the order of the solve, and hands on the outcome. It
   * is called after a failure too, so that the news reaches all later steps.
   */
  virtual bool solve_step(unsigned int position, const StepStorage<VectorType> *guess) = 0;

  /// Waits for all messages of this solve.
  virtual void end_messages() = 0;
};
} // namespace pintoc::internal
