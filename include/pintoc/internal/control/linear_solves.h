#pragma once

#include <pintoc/control/control_problem.h>
#include <pintoc/internal/control/dirichlet_control.h>
#include <pintoc/internal/control/linearization_point.h>
#include <pintoc/internal/control/sensor_misfit.h>
#include <pintoc/internal/control/summed_objective.h>
#include <pintoc/internal/equation/mass.h>
#include <pintoc/internal/time/evolution_solver.h>
#include <pintoc/time/pfasst.h>

namespace pintoc::internal
{
/// What the solves for Hessians and the preconditioner share with their ReducedFunctional.
template <typename VectorType>
struct LinearContext
{
  const TimeGrid &grid;
  const PfasstSettings &settings;
  /// The state equation, and the latest solution of it.
  const Hierarchy<VectorType> hierarchy;
  const Trajectory<VectorType> &state;

  /// Its derivative in time. It is empty unless the mass depends on the state.
  const Trajectory<VectorType> &rates;
  /// Its control. It is empty unless the objective has a control term.
  const Trajectory<VectorType> &control;
  const ControlSpace<VectorType> &space;
  const SummedObjective<VectorType> &objective;
  const std::vector<TimePoint> &points;
  const std::function<void()> &before_solve;

  /// That of the last node in a step of size 1.
  const double last_weight;

  /// Each is null if the problem has none.
  SensorMisfit<VectorType> *sensors = nullptr;
  DirichletControl<VectorType> *dirichlet = nullptr;
  bool inexact = false;
  /// See Functional::scale_tolerances().
  double tolerance_factor = 1;

  void announce_solve() const
  {
    if (before_solve)
      before_solve();
  }

  /// J's change as a node moves along @p shape, or with a @p change of the state that of its
  /// change.
  double variation(const TimePoint &point, const VectorType &shape, const VectorType *change,
                   const std::vector<double> &pulls) const
  {
    double sum = sensors != nullptr ? sensors->variation(point, pulls, shape) : 0;
    if (objective.running.value)
      sum += objective.running.variation(point, state[point], shape, change);
    if (objective.terminal.value && point.step + 1 == grid.n_steps() &&
        point.node + 1 == state.n_nodes())
      sum += objective.terminal.variation(state[point], shape, change) /
             (grid.step_size(point.step) * last_weight);
    return sum;
  }

  bool splits_reaction() const { return settings.sweeper != SweeperType::imex; }
};

/// Subtracts shift M y from the implicit part of a linear equation.
template <typename VectorType>
void add_damping(Equation<VectorType> &equation, const double shift)
{
  equation.stiffness += shift;
  const auto scratch = std::make_shared<VectorType>(make_vector(equation.reinit_vector));
  if (equation.implicit_diagonal)
  {
    fill(*scratch, -shift);
    assign(*scratch, 1, *scratch, 1, *equation.implicit_diagonal);
    equation.implicit_diagonal = scratch;
    return;
  }
  equation.implicit_function =
    [=, plain = equation.implicit_function,
     apply_mass = equation.apply_mass](const TimePoint &point, const VectorType &y, VectorType &f)
  {
    plain(point, y, f);
    times_mass(apply_mass, y, *scratch);
    assign(f, 1, f, -shift, *scratch);
  };
  equation.solve_implicit = [=, plain = equation.solve_implicit](
                              const TimePoint &point, const double gamma, const VectorType &rhs,
                              VectorType &y, const double tolerance)
  {
    const double scale = 1 / (1 + gamma * shift);
    assign(*scratch, scale, rhs, 0, rhs);
    plain(point, scale * gamma, *scratch, y, scale * tolerance);
  };
  if (!equation.direct.solve)
    return;
  equation.direct.solve =
    [=, plain = equation.direct.solve](const std::complex<double> gamma, VectorType &real,
                                       VectorType &imaginary, const double reduction)
  {
    const std::complex<double> scale = 1. / (1. + gamma * shift);
    if (gamma.imag() == 0)
      assign(real, scale.real(), real, 0, real);
    else
    {
      assign(*scratch, real);
      assign(real, scale.real(), real, -scale.imag(), imaginary);
      assign(imaginary, scale.real(), imaginary, scale.imag(), *scratch);
    }
    plain(scale * gamma, real, imaginary, reduction);
  };
}

/// The linearized equation and its adjoint, for sources of any size: tolerances are relative.
template <typename VectorType>
class LinearSolves
{
public:
  using Source = std::function<void(const TimePoint &, VectorType &)>;
  using Visitor = std::function<void(const TimePoint &, const VectorType &)>;

  LinearSolves(const LinearContext<VectorType> &context, const double shift,
               const std::string &forward_name, const std::string &backward_name)
    : zero(make_vector(context.hierarchy.equations.back().reinit_vector)), context(context),
      settings(shift > 0 && context.settings.integrator == Integrator::pfasst
                 ? with_equal_nodes(context)
                 : context.settings),
      linearization(context.grid, context.hierarchy,
                    settings.rules(context.hierarchy.equations.size()), context.state,
                    context.rates),
      forward(context.grid, hierarchy(Direction::forward, shift), settings),
      backward(context.grid, hierarchy(Direction::backward, shift), settings, Direction::backward)
  {
    forward.name = forward_name;
    backward.name = backward_name;
    // The source of a Hessian's adjoint has a second derivative of the equation in it.
    const auto prepare = [this, shift](const unsigned int step, const Preparation purpose)
    {
      linearization.move_to(step, purpose);
      if (shift == 0 && (purpose == Preparation::sources || purpose == Preparation::restriction))
        linearization.move_to(step, Preparation::finest);
    };
    for (Pfasst<VectorType> *solver : {&forward, &backward})
      solver->evolution_solver().prepare_steps_with(prepare);
  }

  /// Hands the solution to @p visit, once the source of a step is no longer needed.
  void solve(const Direction direction, const VectorType &start, const Source &given,
             const double inexact_tolerance, const Visitor &visit)
  {
    context.announce_solve();
    source = &given;
    EvolutionSolver<VectorType> &solver =
      (direction == Direction::forward ? forward : backward).evolution_solver();
    solver.tolerances() = {0, 0,
                           std::max(context.tolerance_factor * context.settings.tolerance,
                                    context.inexact ? inexact_tolerance : 0)};
    solver.solve(start, {nullptr, nullptr, node_by_node<VectorType>(visit)}, Start::cold);
  }

  SolverStatistics statistics() const
  {
    return SolverStatistics(forward.statistics()) += backward.statistics();
  }

  const VectorType zero;

private:
  /// The damping makes all modes stiff, and those converge three times slower with fewer nodes.
  static PfasstSettings with_equal_nodes(const LinearContext<VectorType> &context)
  {
    PfasstSettings result = context.settings;
    const std::size_t n_levels = context.hierarchy.equations.size();
    result.nodes.assign(n_levels, result.rules(n_levels).back().size());
    result.coarse_sweeps = n_levels > 1 ? result.coarse_sweeps : 1;
    return result;
  }

  Hierarchy<VectorType> hierarchy(const Direction direction, const double shift)
  {
    Hierarchy<VectorType> result = linearization.linearized(direction, context.splits_reaction());
    if (shift > 0)
      for (Equation<VectorType> &equation : result.equations)
        add_damping(equation, shift);
    if (context.dirichlet != nullptr && direction == Direction::forward)
      context.dirichlet->act_on(result.equations.back());
    result.equations.back().source = [this](const TimePoint &point, VectorType &load)
    { (*source)(point, load); };
    return result;
  }

  const LinearContext<VectorType> &context;
  const PfasstSettings settings;
  LinearizationPoint<VectorType> linearization;
  const Source *source = nullptr;
  Pfasst<VectorType> forward, backward;
};
} // namespace pintoc::internal
