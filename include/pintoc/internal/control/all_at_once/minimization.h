#pragma once

#include <pintoc/internal/control/all_at_once/iterate.h>

namespace pintoc::internal
{
/**
 * One minimization of AllAtOnce. Each iteration judges the Iterate, takes a Newton step on its
 * state, and lets the rest follow. The OptimizerMemory changes only between solves.
 */
template <typename VectorType>
class Minimization
{
public:
  using Path = Trajectory<VectorType>;

  /// Collective. Refers to its arguments.
  Minimization(const AllAtOnce<VectorType> &hooks, PosedProblem<VectorType> &problem, Path &control,
               OptimizerMemory<Path> &memory)
    : hooks(hooks), problem(problem), memory(memory), control(control),
      resumes(memory.states.count("state") > 0), first(resumes ? std::nullopt : state_of_guess()),
      iterate(problem, control, resumes ? memory : cleared(memory)),
      preconditioner(problem.nodes, problem.objective, iterate.scales, iterate.compliance,
                     iterate.bounds.get(), problem.solves, hooks.before_solve),
      newton(problem.nodes, iterate.subproblem, preconditioner),
      is_linear(!problem.nodes.equation.linearization.depends_on_state)
  {
  }

  /// Collective. ExcInterrupted passes through.
  void run()
  {
    problem.state_is_solved = false;
    if (resumes)
      iterate.resume();
    else
    {
      iterate.start(std::move(first));
      number("overrating") = number("plain length") = 1;
      const unsigned int iteration = memory.state ? memory.state->iteration + 1 : 0;
      memory.state.emplace().iteration = iteration;
    }
    problem.current_state = &iterate.y();
    OptimizerState &state = *memory.state;
    state.status = OptimizerStatus::running;

    for (bool is_first = true; state.status == OptimizerStatus::running; is_first = false)
    {
      // While plain steps do well, the preconditioner is as good as it can be.
      if (is_first || !iterate.is_smooth() || (!is_linear && number("plain length") == 0))
        preconditioner.update(iterate.y());
      measure(state);
      state.status = verdict(state);
      if (state.status != OptimizerStatus::running)
        finish(state);
      const bool is_new = std::exchange(number("reported"), state.iteration + 1) <= state.iteration;
      if (is_new && hooks.after_iteration)
        hooks.after_iteration(state, control);
      if (state.status == OptimizerStatus::running)
        advance(state);
    }
  }

private:
  static OptimizerMemory<Path> &cleared(OptimizerMemory<Path> &memory)
  {
    memory.points.clear();
    memory.states.clear();
    memory.numbers.clear();
    return memory;
  }

  double &number(const std::string &name) { return memory.numbers[name]; }

  bool integrate(const Path &applied, Path &result)
  {
    if (hooks.before_solve)
      hooks.before_solve();
    return problem.integrate(applied, result);
  }

  std::optional<Path> state_of_guess()
  {
    Path result;
    if (problem.nodes.dot(control, control) > 0 && integrate(control, result))
      return result;
    return std::nullopt;
  }

  /// What rounding leaves uncertain in J.
  double noise()
  {
    const double size = iterate.first_energy + iterate.scales.cancelling_terms;
    const double error = 10 * std::numeric_limits<double>::epsilon() * std::sqrt(size);
    return error * (2 * std::sqrt(std::abs(iterate.subproblem.value)) + 1e3 * error);
  }

  /// Where the control cannot act on the state's bounds directly, their last digit is very costly.
  double leniency() const { return iterate.bounds && iterate.equation ? 10 : 1; }

  double goal(const OptimizerState &state)
  {
    return leniency() * problem.settings.tolerance * std::abs(state.value) + noise();
  }

  bool keeps_bounds(const Path &y, const double margin = 1)
  {
    const Violation violation = problem.ranges ? problem.ranges->violation(y) : Violation();
    problem.violation = violation.size;
    return margin * violation.excess <= leniency() * violation.tolerance;
  }

  /// The gap bounds how far J plus the defect's effect lies above the minimum.
  void measure(OptimizerState &state)
  {
    state.value = iterate.value();
    const bool reuses_step = !iterate.is_smooth() && (is_linear || number("radius") == 0);
    decrement = newton.prepare(iterate.y(), reuses_step);
    defect = iterate.defect();
    // Most of a defect is rough, and does far less than its penalty says.
    state.gap = number("overrating") * decrement + iterate.excess() + defect.energy / 100;
    state.gradient_norm = std::sqrt(std::abs(state.gap) * iterate.scales.control_curvature());
    if (state.initial_gradient_norm == 0)
      state.initial_gradient_norm = state.gradient_norm;
  }

  OptimizerStatus verdict(OptimizerState &state)
  {
    if (keeps_bounds(iterate.y()) && state.gap <= goal(state) && has_solution(state))
      return OptimizerStatus::converged;
    if (iterate.is_infeasible(state.value))
      return OptimizerStatus::infeasible;
    if (number("stalled") > 0)
      return OptimizerStatus::stalled;
    return state.iteration < problem.settings.max_iterations ? OptimizerStatus::running
                                                             : OptimizerStatus::iteration_limit;
  }

  /// Whether a barrier keeps entries of the control off the bounds that they belong on.
  bool awaits_rounding() { return iterate.model.has_barrier && number("holds entries") == 0; }

  /**
   * The iterate may solve the equation already. If not, a true solve gives its control a state,
   * which is as good unless the equation is unstable. Entries near a bound are put onto it first:
   * all that look held, or else only those for which that cannot raise J.
   */
  bool has_solution(OptimizerState &state)
  {
    if (defect.relative <= 1 && !awaits_rounding())
      return true;
    const double safe = iterate.scales.control_curvature();
    const double bold = std::max(problem.objective.convexity,
                                 2 * std::abs(state.value) / iterate.model.square(control));
    return (awaits_rounding() && bold < safe / 10 && takes_true_state(bold, state)) ||
           takes_true_state(safe, state);
  }

  bool takes_true_state(const double curvature, OptimizerState &state)
  {
    Path rounded = control;
    if (iterate.model.has_barrier)
      iterate.model.round(curvature, false, rounded);
    if (!integrate(rounded, problem.state))
      return false;
    const double value = true_value(rounded), gap = state.gap + value - state.value - defect.effect;
    if (!(gap <= goal(state)) || !keeps_bounds(problem.state))
      return false;
    state.gap = std::max(gap, state.gap);
    state.value = value;
    control = std::move(rounded);
    return problem.state_is_solved = true;
  }

  double true_value(const Path &applied)
  {
    return iterate.subproblem.state_cost_of(problem.state) + iterate.model.cost(applied);
  }

  /// Leaves the results in the problem.
  void finish(OptimizerState &state)
  {
    const bool is_consistent = !iterate.equation || state.status == OptimizerStatus::converged;
    if (!is_consistent && problem.integrate(control, problem.state))
      if (const double value = true_value(control); std::isfinite(value))
      {
        state.gap += std::abs(value - state.value);
        state.value = value;
        problem.state_is_solved = true;
      }
    if (!problem.state_is_solved)
    {
      problem.state = std::move(newton.spare());
      problem.state.equ(1, iterate.y());
      problem.state_is_solved = is_consistent;
    }
    problem.current_state = &problem.state;
    keeps_bounds(problem.state);
    if (!iterate.bounds)
      return;
    iterate.subproblem.gradient(iterate.y(), problem.nodes.sized(problem.multiplier));
    iterate.bounds->find_multipliers(problem.multiplier, 10 * iterate.scales.state_curvature());
  }

  StepRequest request_for(const OptimizerState &state)
  {
    const bool is_smooth = iterate.is_smooth();
    const bool plain_steps_pay = number("decrement") == 0 || decrement <= number("decrement") / 10;
    StepRequest request;
    request.plain_length = is_smooth && plain_steps_pay ? number("plain length") : 0;
    request.uses_curvature = iterate.subproblem.has_exact_hessian() && number("is near") > 0;
    request.share_left = is_smooth && is_linear ? 1e-6 : 1e-2;
    request.usual_slope = iterate.usual_slope();
    request.enough = is_smooth ? 0.02 * std::min(goal(state), decrement) : 0;
    // The last steps on the defect gain less than the rounding of a penalty can hide.
    request.noise = noise() + (iterate.equation ? 1e-9 * std::abs(iterate.subproblem.value) : 0);
    if (!is_linear && number("radius") > 0)
      request.radius = number("radius");
    return request;
  }

  void advance(OptimizerState &state)
  {
    const bool is_optimal = state.gap <= goal(state);
    // No true solve has confirmed the rounded control, so the state has to follow it.
    if (is_optimal && defect.relative <= 1 && awaits_rounding())
    {
      number("holds entries") = 1;
      return iterate.hold_entries();
    }
    const bool was_within_bounds = keeps_bounds(iterate.y(), 2);
    const StepRequest request = request_for(state);
    const double before = iterate.subproblem.value;
    const StepOutcome step = newton.take(iterate.y(), request);

    ++state.iteration;
    state.step = step.length;
    state.trials = step.trials;
    number("decrement") = decrement;
    const bool was_plain = request.plain_length > 0;
    number("stalled") = step.length == 0 && !was_plain ? 1 : 0;
    // Barzilai and Borwein's rule: the length that would have been best is that of the next step.
    const bool stays_plain = was_plain && step.length == 1 && step.best_length > 0;
    number("plain length") = stays_plain ? std::min(2., step.best_length) : 0;
    number("is near") = step.decrease < 0.2 * std::abs(before) ? 1 : 0;
    number("radius") = std::isfinite(step.radius) ? step.radius : 0;
    number("overrating") = std::max(step.overrating, number("overrating") / 2);
    if (!iterate.is_smooth() && step.length > 0)
      iterate.follow(step, {goal(state), is_optimal, defect.relative <= 1, was_within_bounds});
  }

  const AllAtOnce<VectorType> &hooks;
  PosedProblem<VectorType> &problem;
  OptimizerMemory<Path> &memory;
  Path &control;
  const bool resumes;
  std::optional<Path> first;
  Iterate<VectorType> iterate;
  MatchedPreconditioner<VectorType> preconditioner;
  NewtonStep<VectorType> newton;
  const bool is_linear;
  /// Of the latest measure(). The first is twice what Newton's step is expected to gain.
  double decrement = 0;
  Defect defect;
};
} // namespace pintoc::internal
