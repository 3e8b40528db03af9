#pragma once

#include <pintoc/internal/time/controller.h>

namespace pintoc::internal
{
/**
 * One equation of the simultaneous approach (Götschel and Minion, 4.2.2). Each time rank has one
 * step, and all steps iterate in step with each other until all are solved.
 */
template <typename VectorType>
class Lockstep
{
public:
  /// @p initial_value is true in the first step, and a guess in the others.
  Lockstep(Controller<VectorType> &controller, const VectorType &initial_value,
           Trajectory<VectorType> &solution, const Start start)
    : controller(controller), levels(controller.levels), solution(solution),
      step(controller.grid.local_steps().front()), has_previous(controller.mirrored(step) > 0),
      has_next(controller.mirrored(step) + 1 < controller.grid.n_steps())
  {
    const TimedScope timed(controller.statistics.seconds);
    controller.begin_solve({&solution, nullptr, nullptr}, start);
    controller.begin_step(step);
    assign(controller.fine.start, initial_value);
    if (start == Start::warm)
      levels.load(solution, !has_previous);
    else
      levels.spread_start();
    controller.store(solution);
  }

  /// Takes up data that the other equation has changed.
  void refresh(const VectorType &initial_value)
  {
    const TimedScope timed(controller.statistics.seconds);
    controller.begin_step(step);
    if (!has_previous)
      assign(controller.fine.start, initial_value);
    controller.fine.evaluate_start();
    controller.fine.evaluate_unknowns();
  }

  /// Collective: one V-cycle; the first is the predictor. Returns whether all steps are solved.
  bool iterate(const bool data_is_final)
  {
    const TimedScope timed(controller.statistics.seconds);
    if (iteration > 0)
      controller.iteration.sweep();
    exchange_end_values();
    controller.store(solution);

    Convergence &convergence = controller.convergence;
    // Against data that still change, a residual may grow without any divergence.
    convergence.measure(controller.fine, data_is_final ? iteration : 0);
    if (controller.hooks.after_iteration)
      controller.hooks.after_iteration({step, iteration, convergence.residual, convergence.met});
    if (!data_is_final)
      first_final_iteration = iteration;
    const bool failed =
      !convergence.sane ||
      (!convergence.met && iteration - first_final_iteration >= controller.settings.max_iterations);
    if (failed)
      controller.record_failure();
    double worst = failed ? 2 : static_cast<double>(!convergence.met);
    {
      const TimedScope waiting(controller.other_waiting_seconds);
      worst = max_over(controller.grid.communicator().time(), worst);
    }
    if (worst == 2 || (worst == 0 && data_is_final))
    {
      controller.iteration.note_solved();
      controller.conclude();
      controller.announce(step, levels.end_value());
      return true;
    }

    if (has_previous)
      controller.pipeline.receive_status();
    controller.iteration.correct(has_previous, has_next, iteration++ == 0);
    if (has_previous && levels.finest_index() == 0)
      levels.receive_start(controller.pipeline);
    return false;
  }

private:
  /// So that the residuals of all steps together measure the whole solution.
  void exchange_end_values()
  {
    if (has_next)
    {
      controller.pipeline.send_status(StepStatus::converged);
      levels.send(controller.pipeline, levels.finest_index());
    }
    if (has_previous)
    {
      controller.pipeline.receive_status();
      levels.receive_start(controller.pipeline);
    }
  }

  Controller<VectorType> &controller;
  MultilevelStep<VectorType> &levels;
  Trajectory<VectorType> &solution;
  unsigned int step, iteration = 0, first_final_iteration = 0;
  bool has_previous, has_next;
};
} // namespace pintoc::internal
