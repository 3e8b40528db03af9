#pragma once

#include <pintoc/internal/control/all_at_once/minimization.h>
#include <pintoc/internal/control/problem_check.h>

namespace pintoc
{
template <typename VectorType>
struct AllAtOnce<VectorType>::Implementation : internal::PosedProblem<VectorType>
{
  Implementation(const TimeGrid &grid, const ControlProblem<VectorType> &problem,
                 const AdditionalData &data, Constraints<VectorType> constraints)
    : internal::PosedProblem<VectorType>(grid, problem, data, std::move(constraints)),
      inspection(grid, false), check_functions(internal::problem_check(grid, problem, data.solver))
  {
  }

  internal::Inspection inspection;
  const internal::Inspection::Check check_functions;
};

template <typename VectorType>
AllAtOnce<VectorType>::AllAtOnce(const TimeGrid &grid, const ControlProblem<VectorType> &problem,
                                 const AdditionalData &data, Constraints<VectorType> constraints)
  : implementation(std::make_unique<Implementation>(grid, problem, data, std::move(constraints)))
{
}

template <typename VectorType>
AllAtOnce<VectorType>::~AllAtOnce() = default;

template <typename VectorType>
Trajectory<VectorType> AllAtOnce<VectorType>::zero_control() const
{
  const Implementation &self = *implementation;
  return Control(self.nodes.grid, self.nodes.rule.size(), self.controls.reinit_vector);
}

template <typename VectorType>
OptimizerState AllAtOnce<VectorType>::minimize(Control &control)
{
  OptimizerMemory<Control> memory;
  return minimize(control, memory);
}

template <typename VectorType>
OptimizerState AllAtOnce<VectorType>::minimize(Control &control, OptimizerMemory<Control> &memory)
{
  Implementation &self = *implementation;
  const bool fits = control.fits(self.nodes.grid, self.nodes.rule.size());
  AssertThrow(!internal::on_any_rank(self.nodes.all(), !fits),
              ExcInput("The control must hold a vector for each finest node: see zero_control()."));
  // The memory may be gone when state() is next called.
  const auto keep_state = [&]
  {
    if (self.current_state != &self.state)
      self.state = *std::exchange(self.current_state, &self.state);
  };
  try
  {
    self.nodes.grid.communicator().guarded(
      [&]
      {
        self.inspection.watch(
          [&] { internal::Minimization<VectorType>(*this, self, control, memory).run(); },
          self.check_functions, false);
        if (memory.state->status != OptimizerStatus::converged)
          self.inspection.warn(self.check_functions);
      });
    return *memory.state;
  }
  catch (const ExcInterrupted &)
  {
    keep_state();
    OptimizerState unstarted;
    OptimizerState &state = memory.state ? *memory.state : unstarted;
    state.status = OptimizerStatus::interrupted;
    return state;
  }
  catch (...)
  {
    keep_state();
    throw;
  }
}

template <typename VectorType>
const Trajectory<VectorType> &AllAtOnce<VectorType>::state() const
{
  return *implementation->current_state;
}

template <typename VectorType>
const Trajectory<VectorType> &AllAtOnce<VectorType>::adjoint() const
{
  return implementation->adjoint;
}

template <typename VectorType>
const Trajectory<VectorType> &AllAtOnce<VectorType>::state_multiplier() const
{
  return implementation->multiplier;
}

template <typename VectorType>
double AllAtOnce<VectorType>::state_violation() const
{
  return implementation->violation;
}

template <typename VectorType>
bool AllAtOnce<VectorType>::state_is_solved() const
{
  return implementation->state_is_solved;
}

template <typename VectorType>
SolverStatistics AllAtOnce<VectorType>::statistics(const Direction direction) const
{
  const bool forward = direction == Direction::forward;
  SolverStatistics sum = implementation->solves.statistics[forward ? 0 : 1];
  if (forward && implementation->integrator)
    sum += implementation->integrator->statistics();
  return sum;
}

template <typename VectorType>
const std::vector<double> &AllAtOnce<VectorType>::step_iterations(const Direction direction) const
{
  return implementation->solves.step_iterations[direction == Direction::forward ? 0 : 1];
}
} // namespace pintoc
