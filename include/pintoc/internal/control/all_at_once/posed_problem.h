#pragma once

#include <pintoc/internal/control/all_at_once/damped_solves.h>
#include <pintoc/internal/control/all_at_once/scales.h>
#include <pintoc/internal/control/all_at_once/state_ranges.h>
#include <pintoc/internal/control/completed_space.h>
#include <pintoc/internal/optimization/entrywise.h>
#include <pintoc/time/pfasst.h>

namespace pintoc::internal
{
/// What an AllAtOnce keeps from one minimization to the next: its checked problem, and the results.
template <typename VectorType>
class PosedProblem
{
public:
  using Path = Trajectory<VectorType>;

  /// Collective. Throws ExcInput.
  PosedProblem(const TimeGrid &grid, const ControlProblem<VectorType> &problem,
               const AllAtOnceSettings &settings, Constraints<VectorType> given)
    : settings(settings), constraints(std::move(given)),
      nodes(grid, checked(problem), rules(problem).back(), rules(problem).size() - 1),
      control_is_source(!problem.control.reinit_vector || problem.control.is_distributed),
      controls(completed(problem.control, nodes.equation)),
      objective(problem.objective, nodes.equation.reinit_vector, controls.reinit_vector),
      solves(nodes), hierarchy(problem.state)
  {
    AssertThrow(objective.missing_hessian.empty(), ExcMissingFunction(objective.missing_hessian));
    check_control_constraints();
    if (constraints.state_lower_bound || constraints.state_upper_bound)
      ranges.emplace(nodes, constraints);
  }

  /// Collective: the initial state at all nodes, with their Dirichlet values.
  Path constant_state() const
  {
    const Equation<VectorType> &equation = nodes.equation;
    Path y = nodes.trajectory();
    VectorType load = nodes.vector();
    times_mass(equation.apply_mass, nodes.initial_state, load);
    for (const TimePoint &point : nodes.points)
    {
      assign(y[point], nodes.initial_state);
      if (equation.direct.impose_dirichlet_values)
        equation.direct.impose_dirichlet_values(point, y[point]);
      else if (equation.solve_implicit && !equation.direct.solve)
        equation.solve_implicit(point, 1e-3 * nodes.grid.step_size(point.step), load, y[point],
                                settings.solver.tolerance * nodes.constant_part.norm(load));
    }
    return y;
  }

  /// Collective: a true solve for @p control. False if it fails.
  bool integrate(const Path &control, Path &y)
  {
    if (!integrator)
    {
      Equation<VectorType> &equation = hierarchy.equations.back();
      equation.source =
        [this, term = nodes.vector()](const TimePoint &point, VectorType &load) mutable
      {
        controls.action(point, (*applied_control)[point], load);
        if (!nodes.equation.source)
          return;
        nodes.equation.source(point, term);
        assign(load, 1, load, 1, term);
      };
      integrator.emplace(nodes.grid, hierarchy, settings.solver);
    }
    applied_control = &control;
    try
    {
      integrator->solve(nodes.initial_state, y);
      return true;
    }
    catch (const ExcSolveFailed &)
    {
      return false;
    }
  }

  const AllAtOnceSettings settings;
  const Constraints<VectorType> constraints;
  SpaceTime<VectorType> nodes;
  /// Whether B is a mass matrix.
  const bool control_is_source;
  const ControlSpace<VectorType> controls;
  const SummedObjective<VectorType> objective;
  std::optional<StateRanges<VectorType>> ranges;
  DampedSolves<VectorType> solves;
  std::optional<Pfasst<VectorType>> integrator;

  /// The first is the `state` unless a minimization is running.
  const Path *current_state = &state;
  Path state, adjoint, multiplier;
  double violation = 0;
  bool state_is_solved = false;

private:
  std::vector<Collocation> rules(const ControlProblem<VectorType> &problem) const
  {
    return settings.solver.rules(problem.state.equations.size());
  }

  const ControlProblem<VectorType> &checked(const ControlProblem<VectorType> &problem) const
  {
    AssertThrow(!problem.state.equations.empty(), ExcInput("Hierarchy::equations: it is empty."));
    AssertThrow(settings.solver.node_family == NodeFamily::radau && settings.solver.collocates(),
                ExcInput("The all-at-once method needs PfasstSettings::node_family = radau, and "
                         "PfasstSettings::integrator = pfasst or direct."));
    AssertThrow(!problem.objective.sensor_term.readings && !problem.control.dirichlet_shapes,
                ExcInput("The all-at-once method takes neither a SensorTerm nor "
                         "ControlSpace::dirichlet_shapes."));
    AssertThrow(settings.tolerance > 0, ExcInput("The all-at-once tolerance must be positive."));
    const Equation<VectorType> &equation = problem.state.equations.back();
    const VectorType model = make_vector(equation.reinit_vector);
    check_implicit_part(equation, model);
    AssertThrow(entry_count(problem.initial_state) == entry_count(model),
                ExcInput("The initial state must be sized by reinit_vector."));

    const Linearization<VectorType> &derivatives = equation.linearization;
    const auto require = [](const bool is_needed, const auto &function, const std::string &name)
    { AssertThrow(!is_needed || function, ExcMissingFunction("linearization." + name)); };
    const bool is_stiff = !equation.implicit_diagonal;
    const bool is_nonlinear = is_stiff && !equation.implicit_is_linear;
    require(is_stiff, derivatives.implicit_transposed, "implicit_transposed");
    require(is_stiff && !equation.direct.solve_transposed, derivatives.solve_transposed,
            "solve_transposed");
    require(is_nonlinear, derivatives.implicit_product, "implicit_product");
    require(is_nonlinear, derivatives.solve, "solve");
    require(!!equation.explicit_function, derivatives.explicit_product, "explicit_product");
    require(!!equation.explicit_function, derivatives.explicit_transposed, "explicit_transposed");
    return problem;
  }

  void check_control_constraints() const
  {
    const auto &lower = constraints.lower_bound, &upper = constraints.upper_bound;
    AssertThrow(constraints.sparsity_cost >= 0,
                ExcInput("Constraints::sparsity_cost: it must not be negative."));
    AssertThrow((controls.pointwise && !control_is_source) ||
                  (!lower && !upper && constraints.sparsity_cost == 0),
                ExcInput("Bounds and a sparsity cost need a control of point values, with all four "
                         "functions and a diagonal inner product: see ControlSpace::pointwise."));
    const auto fits = [&](const std::optional<Path> &bound)
    { return !bound || bound->fits(nodes.grid, nodes.rule.size()); };
    AssertThrow(!on_any_rank(nodes.all(), !fits(lower) || !fits(upper)),
                ExcInput("A bound on the control must hold a vector for each finest node."));
    bool cross = false, are_finite = lower && upper;
    if (lower && upper)
      for_each_entry(
        [&](const double low, const double high)
        {
          cross = cross || !(low <= high);
          are_finite = are_finite && std::isfinite(high - low);
        },
        *lower, *upper);
    AssertThrow(!on_any_rank(nodes.all(), cross),
                ExcInput("Constraints::lower_bound: it lies above the upper one somewhere."));
    AssertThrow(objective.convexity > 0 || !on_any_rank(nodes.all(), !are_finite),
                ExcInput("The all-at-once method needs a positive Objective::control_cost, or both "
                         "bounds on the control."));
  }

  Hierarchy<VectorType> hierarchy;
  const Path *applied_control = nullptr;
};
} // namespace pintoc::internal
