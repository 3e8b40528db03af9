#pragma once

#include <pintoc/internal/control/defect_propagator.h>
#include <pintoc/internal/time/controller.h>

#include <optional>

namespace pintoc::internal
{
/**
 * The mixed approach (Götschel and Minion, 4.2.3): p = local part + defect. In each step the local
 * part solves the adjoint equation from the terminal value 0, and needs no messages. The defect
 * solves the homogeneous equation from the true terminal value, and travels backward.
 */
template <typename VectorType>
class MixedAdjoint
{
public:
  MixedAdjoint(Controller<VectorType> &controller, Trajectory<VectorType> &adjoint,
               const ReducedFunctionalSettings &settings)
    : controller(controller), grid(controller.grid), fine(controller.fine), adjoint(adjoint),
      warm_start(settings.warm_start), value(fine.start), handed_on(value),
      pipeline(grid.communicator().time(), true, {entry_count(value)})
  {
    if (DefectPropagator<VectorType>::applies(fine, settings.defect))
      propagator.emplace(fine, settings.defect, settings.solver.tolerance);
    AssertThrow(
      propagator || settings.defect == DefectPropagation::collocation,
      ExcInput("ReducedFunctionalSettings::defect: the exponential needs a linear equation "
               "with constant coefficients and no reaction. Use collocation."));
  }

  /// Then solve_local_part() for each own step, as soon as its state is known, and finish().
  void begin()
  {
    start = warm_start && solved ? Start::warm : Start::cold;
    solved = false;
    controller.begin_solve(storage(), start);
    if (start == Start::warm && !propagator)
      adjoint.add(-1, local_parts);
  }

  void solve_local_part(const unsigned int step)
  {
    controller.solve_from_zero(step, storage(), start);
  }

  /// Collective. Throws ExcSolveFailed.
  void finish(const VectorType &terminal_value)
  {
    {
      const TimedScope timed(controller.statistics.seconds);
      controller.conclude();
    }
    if (start == Start::warm && !propagator)
      adjoint.add(1, local_parts);
    else if (warm_start)
      adjoint = local_parts;

    // With an operator that depends on the state, the defect takes PFASST. Iterating on p, from
    // the local parts plus the last defect, is the same as iterating on the defect alone.
    if (propagator)
      propagate_defect(terminal_value);
    else
      controller.solve(terminal_value, {&adjoint, nullptr, nullptr}, Start::warm);
    solved = true;
  }

private:
  /// Only a warm start needs the local parts again after the defect has been added.
  StepStorage<VectorType> storage()
  {
    return {warm_start ? &local_parts : &adjoint, nullptr, nullptr};
  }

  void propagate_defect(const VectorType &terminal_value)
  {
    const TimedScope timed(controller.statistics.seconds);
    const double waited = pipeline.waiting_seconds();
    const bool parallel = grid.communicator().n_time_ranks() > 1;
    std::string failure;
    bool alive = true;
    assign(value, terminal_value);
    for (auto step = grid.local_steps().rbegin(); step != grid.local_steps().rend(); ++step)
    {
      if (parallel && *step + 1 < grid.n_steps())
      {
        alive = pipeline.receive_status() == StepStatus::converged;
        if (alive)
          unpack(pipeline.receive(0), value);
      }
      if (alive)
        if (const std::string cause = failure_of([&] { cross(*step); }); !cause.empty())
        {
          failure =
            controller.failure_message(*step, cause + ". Try a looser PfasstSettings::tolerance.");
          alive = false;
        }
      if (parallel && *step > 0)
        hand_on(alive);
      if (alive)
        fill_nodes(*step);
    }
    pipeline.flush();
    controller.other_waiting_seconds += pipeline.waiting_seconds() - waited;
    failure = first_message(grid.communicator().time(), failure);
    AssertThrow(failure.empty(), ExcSolveFailed(failure));
  }

  /// Computes p at the step's start, and nothing else that the earlier steps would wait for.
  void cross(const unsigned int step)
  {
    fine.begin_step(step);
    propagator->prepare(value);
    fill(handed_on, 0);
    propagator->add_to(fine.n_nodes(), handed_on);
    for (unsigned int m = 0; m < fine.n_nodes(); ++m)
      if (const double weight = fine.tableau.hand_over[m]; weight != 0)
        assign(handed_on, 1, handed_on, weight, adjoint[fine.point(m)]);
  }

  void hand_on(const bool alive)
  {
    pipeline.send_status(alive ? StepStatus::converged : StepStatus::failed);
    if (!alive)
      return;
    pack(handed_on, pipeline.send_buffer(0));
    pipeline.send(0);
  }

  void fill_nodes(const unsigned int step)
  {
    for (unsigned int m = 0; m < fine.n_nodes(); ++m)
      propagator->add_to(m, adjoint(step, fine.tableau.physical(m)));
    assign(value, handed_on);
    controller.announce(step, value);
  }

  Controller<VectorType> &controller;
  const TimeGrid &grid;
  Level<VectorType> &fine;
  Trajectory<VectorType> &adjoint;
  Trajectory<VectorType> local_parts;
  bool warm_start, solved = false;
  Start start = Start::cold;
  /// p at the end and at the start of the current step.
  VectorType value, handed_on;
  Pipeline pipeline;
  /// Only for a linear equation with constant coefficients.
  std::optional<DefectPropagator<VectorType>> propagator;
};
} // namespace pintoc::internal
