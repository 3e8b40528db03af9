#pragma once

#include <pintoc/internal/control/all_at_once/control_model.h>
#include <pintoc/internal/control/all_at_once/equation_multiplier.h>
#include <pintoc/internal/control/all_at_once/newton_step.h>

namespace pintoc::internal
{
/**
 * The state, the control and all multipliers, and the Subproblem that they pose. If the control can
 * supply any load, it follows from the state, and the equation holds by construction. Otherwise the
 * equation has a multiplier. All that has to last is in the OptimizerMemory. Collective.
 */
template <typename VectorType>
class Iterate
{
public:
  using Path = Trajectory<VectorType>;

  /// Refers to its arguments. Call start() or resume() next.
  Iterate(PosedProblem<VectorType> &problem, Path &control, OptimizerMemory<Path> &memory)
    : problem(problem), nodes(problem.nodes), memory(memory),
      scales(nodes, problem.objective, problem.controls),
      bounds(problem.ranges ? std::make_unique<StateBarrier<VectorType>>(nodes, *problem.ranges,
                                                                         problem.constraints)
                            : nullptr),
      model(nodes, problem.objective, problem.controls, problem.constraints, least_curvature(),
            control, memory.points),
      compliance(nodes, problem.controls, problem.control_is_source, scales.strength),
      adjoint(nodes.sized(problem.adjoint)),
      subproblem(nodes, problem.objective, compliance, bounds.get(), adjoint),
      first_energy(memory.numbers["first energy"]), bound_schedule(memory.numbers, "bound"),
      barrier(memory.numbers["barrier"]), barrier_rests(memory.numbers["barrier rests"])
  {
    if (model.has_barrier || !compliance.reaches_everywhere())
      equation.emplace(problem, memory);
    if (bounds && !compliance.reaches_everywhere())
      problem.ranges->let_give_way();
    if (!is_smooth())
      subproblem.residuals = nodes.trajectory();
  }

  /// Whether the Subproblem is the whole problem, and never changes.
  bool is_smooth() const { return !equation && !bounds; }

  Path &y() { return memory.states.at("state"); }

  /// From the constant state, or from @p guess, the state of the given control, if that is better.
  void start(std::optional<Path> guess)
  {
    const double natural = scales.natural_penalty();
    if (equation)
      equation->schedule.penalty = 3 * natural;
    const double state_curvature = scales.state_curvature();
    bound_schedule.penalty = 1e6 * state_curvature;

    if (model.has_barrier)
      model.factors *= 0;
    update_compliance();
    Path first = problem.constant_state();
    subproblem.evaluate(first);
    const double constant = subproblem.value;
    // The source that stands in for the control counts at the control's price.
    const double price = equation ? std::max(1e-4, scales.source_cost / (3 * natural)) : 1;
    double energy = subproblem.state_cost + price * (constant - subproblem.state_cost);
    const double guessed =
      guess ? subproblem.state_cost_of(*guess) + model.cost(model.control) : HUGE_VAL;
    if (std::isfinite(guessed) && !(constant <= guessed))
    {
      first = std::move(*guess);
      subproblem.evaluate(first);
      // A barrier as low as a good guess would hold its entries at the wrong bounds.
      energy = std::max(guessed, energy);
    }
    else if (equation)
      model.control *= 0;
    AssertThrow(
      std::isfinite(energy),
      ExcSolveFailed("The equation or the objective is not finite at the initial state."));
    memory.states["state"] = std::move(first);

    energy = std::abs(energy) + (bounds ? state_curvature * bounds->violation_square(y()) : 0);
    // If all data are 0, any size will do.
    energy = first_energy = energy > 0 ? energy : 1;
    barrier = barrier_reduction * energy;
    if (model.has_barrier)
      model.start_barrier(std::sqrt(2 * energy / (model.measure() * scales.control_curvature())),
                          energy);
    if (bounds)
    {
      bounds->start(y(), std::sqrt(2 * energy / (bounds->count * state_curvature)), energy);
      bounds->save(memory.states);
    }
    pose();
  }

  void resume()
  {
    if (bounds)
      bounds->load(memory.states);
    if (model.has_barrier)
      model.round(HUGE_VAL, false, model.control);
    update_models();
    subproblem.evaluate(y());
  }

  /// J at the iterate.
  double value()
  {
    if (!equation)
      model.advance(adjoint, 0);
    return subproblem.state_cost + model.cost(model.control);
  }

  Defect defect()
  {
    return equation ? equation->defect(y(), subproblem.residuals, model.control, adjoint)
                    : Defect();
  }

  /// What the control and the bounds on the state add to the duality gap.
  double excess()
  {
    return (equation ? model.excess(adjoint) : 0) + (bounds ? bounds->excess(y()) : 0);
  }

  /// The penalties bound J's minimum from below, so they cannot grow without limit if there is one.
  bool is_infeasible(const double value) const
  {
    const double penalties =
      bound_schedule.last_change + (equation ? equation->schedule.last_change : 0);
    return penalties > 1e5 * (std::abs(value) + first_energy);
  }

  /// Puts the control's entries on the bounds that they are surely held at, and keeps them there.
  void hold_entries()
  {
    model.round(scales.control_curvature(), true, model.control);
    pose();
  }

  /// What follow() has to know of the iterate before the step.
  struct Standing
  {
    /// How close to its minimum J has to come, and whether it has.
    double goal;
    bool is_optimal, keeps_equation, keeps_bounds;
  };

  /// The slope of a Newton step that only has to follow the barrier.
  double usual_slope() const { return has_barrier() ? 5 * barrier : HUGE_VAL; }

  /// Lets all else follow a step on the state.
  void follow(const StepOutcome &step, const Standing &standing)
  {
    // While the barrier falls, the multipliers move for that reason too.
    const bool may_grow = barrier_rests > 0 || standing.is_optimal || !has_barrier();
    double errors = step.left;
    if (bounds)
    {
      const double change = bounds->advance(y());
      bounds->save(memory.states);
      errors += change;
      bound_schedule.note(change, may_grow && (!standing.keeps_bounds || change > standing.goal));
    }
    if (equation)
    {
      const double change = equation->change(adjoint);
      errors += change;
      model.advance(adjoint, mu());
      // Rockafellar's rule: the subproblem's error must be small beside the multiplier's step.
      if (PenaltySchedule &schedule = equation->schedule;
          step.left <= (step.length == 1 ? 1 : 0.1) * change)
      {
        equation->move_centre(adjoint);
        schedule.note(change, may_grow && !standing.keeps_equation &&
                                step.decrease <= 4 * schedule.last_change);
      }
    }
    if (has_barrier())
      lower_barrier(step, std::max({0.1 * errors, 0.01 * step.decrease, 0.1 * standing.goal}));
    pose();
  }

  PosedProblem<VectorType> &problem;
  SpaceTime<VectorType> &nodes;
  OptimizerMemory<Path> &memory;
  const ProblemScales scales;
  const std::unique_ptr<StateBarrier<VectorType>> bounds;
  ControlModel<VectorType> model;
  Compliance<VectorType> compliance;
  Path &adjoint;
  Subproblem<VectorType> subproblem;
  std::optional<EquationMultiplier<VectorType>> equation;
  /// About J at the start.
  double &first_energy;

private:
  static constexpr double barrier_reduction = 0.2;

  bool has_barrier() const { return model.has_barrier || bounds; }
  double mu() const { return barrier / model.measure(); }

  /// Without a control cost, this keeps the damping below 1000 times the rate of the steps.
  double least_curvature() const
  {
    const double fastest = 1000. * nodes.grid.n_steps() / nodes.duration();
    return problem.objective.convexity > 0
             ? 0
             : scales.control_curvature() * std::pow(scales.rate / fastest, 2);
  }

  void update_compliance()
  {
    compliance.update(1 / problem.objective.convexity, model.has_barrier ? &model.factors : nullptr,
                      equation ? 1 / equation->schedule.penalty : 0);
  }

  void update_models()
  {
    if (bounds)
      bounds->fit_give(y());
    model.linearize(mu());
    update_compliance();
    if (bounds)
      bounds->linearize(barrier, bound_schedule.penalty);
    if (!equation && model.anchors.n_nodes() == 0)
      return;
    Path &offsets = nodes.sized(subproblem.offsets);
    for (const TimePoint &point : nodes.points)
    {
      fill(offsets[point], 0);
      if (model.anchors.n_nodes() > 0)
        problem.controls.action(point, model.anchors[point], offsets[point]);
      if (equation)
        equation->shift(point, offsets[point]);
    }
  }

  /// For the state of the latest evaluation.
  void pose()
  {
    update_models();
    if (!is_smooth())
      subproblem.evaluate_again(y());
    else if (subproblem.offsets.n_nodes() > 0)
      subproblem.evaluate(y());
  }

  /// Far below the other @p errors, a barrier would trap entries at the wrong bounds.
  void lower_barrier(const StepOutcome &step, const double errors)
  {
    const double products = std::max(model.has_barrier ? model.mean_product() * model.measure() : 0,
                                     bounds ? bounds->complementarity() : 0);
    const double last = barrier;
    if (step.length == 1)
      barrier = std::max(barrier_reduction * products, std::min(barrier, errors));
    barrier_rests = barrier < 0.7 * last ? 0 : 1;
  }

  PenaltySchedule bound_schedule;
  /// What the products of multipliers and distances to their bounds are to add up to.
  double &barrier;
  double &barrier_rests;
};
} // namespace pintoc::internal
