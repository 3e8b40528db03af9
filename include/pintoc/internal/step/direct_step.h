#pragma once

#include <pintoc/internal/equation/dual_norm.h>
#include <pintoc/internal/step/anderson.h>
#include <pintoc/internal/step/collocation_system.h>
#include <pintoc/internal/step/component_balance.h>
#include <pintoc/internal/step/direct_convergence.h>
#include <pintoc/internal/step/implicit_solves.h>
#include <pintoc/internal/step/simplified_newton.h>
#include <pintoc/step/solver_hooks.h>

#include <limits>
#include <optional>

namespace pintoc::internal
{
/// What a DirectStep takes besides its equation.
struct DirectSettings
{
  Tableau tableau;
  /// For the TimePoints.
  unsigned int level;
  bool is_finest;
  unsigned int max_iterations;
};

/**
 * Solves all nodes of a step at once. A linear equation takes one solve of its CollocationSystem.
 * A reaction w is found as the fixed point of w = F_E(y(w)), with Anderson's acceleration where
 * that converges slowly. The defect in w, integrated, is the residual of the whole step. Solves
 * that are only approximate serve a SimplifiedNewton iteration on that residual.
 */
template <typename VectorType>
class DirectStep : public StepSolver<VectorType>
{
public:
  /// Refers to @p hooks.
  DirectStep(const SolverHooks<VectorType> &hooks, const TimeGrid &grid,
             const Equation<VectorType> &given, const DirectSettings &settings)
    : hooks(hooks), equation(given),
      step(grid, equation.reinit_vector, settings.tableau, settings.level, settings.is_finest),
      system(equation, step), norm(equation, grid.communicator().space()),
      max_iterations(settings.max_iterations), first(step.tableau.first_unknown),
      fresh(system.reactions), end(step.start), guessed_end(end), scratch(end), dual(end)
  {
  }

  StepValues<VectorType> &nodes() override { return step; }

  /// Those of the current step. A caller that has kept them may swap them in after move_to().
  std::vector<VectorType> &sources() { return system.sources; }
  void move_to(const unsigned int index) { step.move_to(index); }

  /// The guess for step @p index was solved from @p old_start, and is to move with the new one.
  void note_start_of_guess(const unsigned int index, const VectorType &old_start)
  {
    assign(guessed_end, old_start);
    guessed_step = index - onward();
  }

  void begin_solve() override
  {
    StepSolver<VectorType>::begin_solve();
    this->final_residuals.clear();
    convergence.begin_solve();
  }

  void begin_step(const unsigned int index) override
  {
    step.move_to(index);
    for (unsigned int m = 0; m < system.sources.size(); ++m)
      equation.source(step.point(m), system.sources[m]);
  }

  bool solve(const StepStorage<VectorType> *guess) override
  {
    const bool has_guess = guess != nullptr && guess->finest != nullptr &&
                           (equation.explicit_function || !solves_are_exact());
    if (attempt(has_guess ? guess->finest : nullptr))
      return true;
    this->tally.restarts += has_guess ? 1 : 0;
    return has_guess && attempt(nullptr);
  }

  std::string failure() const override { return cause; }

  const VectorType &end_value() override
  {
    return step.tableau.hand_over.back() == 1 && !hands_over_mass() ? step.values.back() : end;
  }

  /// Sets @p result to the end value of the current step in a stored @p solution.
  void stored_end_value(const Trajectory<VectorType> &solution, VectorType &result) const
  {
    hand_over(
      [&](const unsigned int m) -> auto & { return solution[step.point(m)]; }, result);
  }

private:
  int onward() const { return step.tableau.direction == Direction::forward ? 1 : -1; }

  bool hands_over_mass() const { return system.varying_mass && system.varying_mass->is_backward; }

  template <typename Values>
  void hand_over(const Values &value_at, VectorType &result) const
  {
    double kept = 0;
    for (unsigned int m = 0; m < step.n_nodes(); ++m)
      if (const double weight = step.tableau.hand_over[m]; weight != 0)
        assign(result, std::exchange(kept, 1), result, weight, value_at(m));
  }

  /// Otherwise each solve's residual is formed, which also refines away what rounding has left.
  bool solves_are_exact() const
  {
    const double rounding = std::numeric_limits<double>::epsilon() *
                            (4 * system.basis.condition + step.step_size * equation.stiffness);
    return (equation.implicit_diagonal || equation.direct.are_exact) &&
           !equation.direct.are_approximate && rounding <= this->tolerances.strict();
  }

  bool attempt(const Trajectory<VectorType> *guess)
  {
    cause.clear();
    fault_on_the_way.clear();
    const std::string gave_up = failure_of(
      [&] { equation.direct.are_approximate ? iterate_by_newton(guess) : iterate(guess); });
    if (!gave_up.empty())
      cause = gave_up + ". Try more TimeGrid::n_steps.";
    if (const std::string fault = find_fault(); !fault.empty())
      cause = fault;
    if (hands_over_mass() && cause.empty())
      system.varying_mass->hand_over(end);
    else if (&end_value() == &end)
      hand_over(
        [&](const unsigned int m) -> auto & { return step.values[m]; }, end);
    return cause.empty();
  }

  /// The guess moves as the end of the step before it has moved.
  void load_guess(const Trajectory<VectorType> *guess)
  {
    const bool follows = guess != nullptr && !hands_over_mass() && guessed_step &&
                         *guessed_step + onward() == step.step();
    if (follows)
      assign(scratch, 1, step.start, -1, guessed_end);
    for (unsigned int m = first; m < step.n_nodes(); ++m)
      assign(step.values[m], 1, guess != nullptr ? (*guess)[step.point(m)] : step.start,
             follows ? 1 : 0, scratch);
    guessed_step.reset();
    if (guess == nullptr)
      return;
    stored_end_value(*guess, guessed_end);
    guessed_step = step.step();
  }

  /// Returns whether they differ from those of the start. Coarse levels keep those.
  bool impose_dirichlet_values()
  {
    const auto &impose = equation.direct.impose_dirichlet_values;
    if (!impose || !step.is_finest())
      return false;
    bool differ = false;
    for (unsigned int m = first; m < step.n_nodes(); ++m)
    {
      impose(step.point(m), step.values[m]);
      assign(scratch, step.start);
      impose(step.point(m), scratch);
      for (unsigned int b = 0; b < block_count(scratch); ++b)
        differ =
          differ || !std::equal(entries(scratch, b), entries(scratch, b) + entry_count(scratch, b),
                                entries(step.start, b));
    }
    return on_any_rank(norm.space, differ);
  }

  void evaluate_reactions(std::vector<VectorType> &result) const
  {
    for (unsigned int m = first; m < result.size(); ++m)
      equation.explicit_function(step.point(m), step.values[m], result[m]);
  }

  /// Sets up the values and the reactions. Returns whether the first solve is to correct them.
  bool prepare(const Trajectory<VectorType> *guess, const bool exact)
  {
    if (first == 1)
      assign(step.values[0], step.start);
    if (!exact || !fresh.empty() || equation.direct.impose_dirichlet_values)
      load_guess(guess);
    const bool corrects = impose_dirichlet_values() || !exact;
    evaluate_reactions(system.reactions);
    if (first == 1 && !fresh.empty())
    {
      equation.explicit_function(step.point(0), step.start, fresh[0]);
      assign(system.reactions[0], fresh[0]);
    }
    if (corrects)
      system.form_residuals();
    return corrects;
  }

  void iterate(const Trajectory<VectorType> *guess)
  {
    const bool exact = solves_are_exact(), corrects = prepare(guess, exact);
    if (exact && fresh.empty())
      return solve_once(corrects);

    convergence.size = corrects ? size_of_mass_times(step.values.back()) : 0;
    convergence.first_residual = convergence.residual = corrects ? largest_of(system.residuals) : 0;
    bool accelerates = false;
    for (unsigned int iteration = 1;; ++iteration)
    {
      if (iteration == 1 && !corrects)
        solve_from_start();
      else
        system.correct(wanted_reduction());
      ++this->tally.sweeps;
      update_residuals(exact, iteration);
      convergence.judge(iteration, [this] { return size_of_terms(); });
      if (has_ended(iteration))
        return;
      constexpr double slow = 0.2;
      if (!accelerates && !fresh.empty() && convergence.contraction > slow)
      {
        start_acceleration();
        accelerates = true;
      }
      if (accelerates)
        accelerate();
    }
  }

  void iterate_by_newton(const Trajectory<VectorType> *guess)
  {
    prepare(guess, false);
    if (!newton)
      newton.emplace(norm.space, equation.direct.freeze ? equation.direct.freezing_cost : HUGE_VAL);
    newton->begin(!equation.linearization.depends_on_state, [this, m = step.n_nodes() / 2]
                  { equation.direct.freeze(step.point(m), step.values[m]); });
    convergence.size = size_of_mass_times(step.values.back());
    convergence.first_residual = convergence.residual = largest_of(system.residuals);
    const std::function<void()> correct = [this] { system.correct(1e-2); };
    for (unsigned int iteration = 1;; ++iteration)
    {
      const bool goes_on =
        newton->advance(step.values, std::isfinite(convergence.residual) ? correct : nullptr);
      ++this->tally.sweeps;
      evaluate_reactions(system.reactions);
      system.form_residuals();
      convergence.residual = largest_of(system.residuals);
      convergence.size = size_of_mass_times(step.values.back());
      const bool is_rounding = newton->is_in_rounding(this->tolerances.strict());
      convergence.judge(iteration, [&] { return is_rounding ? HUGE_VAL : size_of_terms(); });
      if (iteration >= 5 && fault_on_the_way.empty())
        fault_on_the_way = fault_in_values();
      // The iteration finds its own way back from a wild iterate.
      convergence.sane = goes_on;
      if (has_ended(iteration))
        return;
    }
  }

  std::string fault_in_values() const
  {
    std::string fault;
    if (equation.find_fault && step.is_finest())
      for (unsigned int m = first; fault.empty() && m < step.n_nodes(); ++m)
        fault = equation.find_fault(step.point(m), step.values[m]);
    return fault;
  }

  /// After a failure, the best iterate tells most, and the last one least.
  std::string find_fault()
  {
    std::string in_last = fault_in_values();
    if (cause.empty() || !newton || !equation.find_fault)
      return in_last;
    const std::string in_best = newton->restore_best(step.values) ? fault_in_values() : "";
    return !in_best.empty() ? in_best : !fault_on_the_way.empty() ? fault_on_the_way : in_last;
  }

  /// Only a loose tolerance needs to know how far the guess was off.
  void solve_from_start()
  {
    if (this->tolerances.loose == 0)
      return system.solve();
    assign(end, step.values.back());
    system.solve();
    assign(end, 1, end, -1, step.values.back());
    convergence.first_residual = size_of_mass_times(end);
  }

  void solve_once(const bool corrects)
  {
    if (corrects)
      system.correct(0);
    else
      system.solve();
    ++this->tally.sweeps;
    const VectorType &last = step.values.back();
    if (const double square = sum_over(norm.space, local_dot(last, last)); !std::isfinite(square))
      cause = std::isnan(square) ? "its values are not numbers (NaN)." : "its values overflow.";
    if (hooks.after_iteration)
      hooks.after_iteration({step.step(), 1, 0, cause.empty()});
  }

  /// Afterwards `fresh` holds the reactions that the values were solved with.
  void update_residuals(const bool exact, const unsigned int iteration)
  {
    evaluate_reactions(fresh);
    if (exact)
      system.exchange_reactions(fresh, true);
    else
    {
      for (unsigned int m = 0; m < fresh.size(); ++m)
        swap_entries(fresh[m], system.reactions[m]);
      system.form_residuals();
    }
    const double before = std::exchange(convergence.residual, largest_of(system.residuals));
    if (iteration == 1 || std::max(before, convergence.residual) > 1e-2 * convergence.size)
      convergence.size = size_of_mass_times(step.values.back());
  }

  void start_acceleration()
  {
    if (!anderson)
    {
      anderson.emplace(step.start, norm.space, fresh.size());
      mixed = fresh;
    }
    anderson->restart();
  }

  void accelerate()
  {
    for (unsigned int m = 0; m < mixed.size(); ++m)
      assign(mixed[m], system.reactions[m]);
    anderson->improve(fresh.data(), mixed.data());
    system.exchange_reactions(mixed, false);
  }

  double size_of_mass_times(const VectorType &y)
  {
    if (equation.apply_mass)
      equation.apply_mass(y, dual);
    return norm(equation.apply_mass ? dual : y);
  }

  double largest_of(const std::vector<VectorType> &duals) const
  {
    double largest = 0;
    for (const VectorType &vector : duals)
      if (const double own = norm(vector); own > largest || std::isnan(own))
        largest = own;
    return largest;
  }

  /// For an iterative solver. With a reaction, more than two digits at a time would be wasted.
  double wanted_reduction() const
  {
    const double enough = 0.2 * convergence.goal() / convergence.residual;
    return std::min(0.3 / system.basis.condition, std::max(enough, fresh.empty() ? 0 : 1e-2));
  }

  double size_of_terms()
  {
    const double loads = largest_of(system.sources) + largest_of(system.reactions);
    return step.n_nodes() *
             (size_of_mass_times(step.start) + convergence.size + step.step_size * loads) +
           step.step_size * equation.stiffness * convergence.size;
  }

  /// Follows the judgement of an iteration. If the attempt has failed, this sets the cause.
  bool has_ended(const unsigned int iteration)
  {
    if (iteration == 1)
      components.restart();
    if (convergence.met && equation.component_norms && iteration < max_iterations)
    {
      times_mass(equation.apply_mass, step.values.back(), dual);
      convergence.met = !components.lags(equation, system.residuals, 0, dual,
                                         convergence.goal() / convergence.size);
    }
    if (hooks.after_iteration)
      hooks.after_iteration({step.step(), iteration, convergence.residual, convergence.met});
    if (convergence.met)
    {
      this->tally.summed_goals += convergence.goal();
      this->tally.summed_sizes += convergence.size;
      this->final_residuals[step.step()] = convergence.residual;
    }
    else if (!convergence.sane || iteration >= max_iterations)
      cause = convergence.diagnosis();
    return convergence.met || !cause.empty();
  }

  const SolverHooks<VectorType> &hooks;
  const Equation<VectorType> equation;
  StepValues<VectorType> step;
  CollocationSystem<VectorType> system;
  const DualNorm<VectorType> norm;
  const unsigned int max_iterations, first;

  /// Reactions at the nodes, besides those of the system.
  std::vector<VectorType> fresh, mixed;
  std::optional<Anderson<VectorType>> anderson;
  std::optional<SimplifiedNewton<VectorType>> newton;
  ComponentBalance components;
  VectorType end, guessed_end, scratch, dual;
  /// The step whose guess ended in `guessed_end`.
  std::optional<unsigned int> guessed_step;

  DirectConvergence convergence{this->tolerances};
  /// Why the current attempt has failed; otherwise empty.
  std::string cause, fault_on_the_way;
};
} // namespace pintoc::internal
