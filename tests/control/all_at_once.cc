#include <pintoc/control/all_at_once.h>
#include <pintoc/space/actuator.h>

#include <deal.II/lac/full_matrix.h>

#include "support/checks.h"
#include "support/problems.h"

namespace pintoc::testing::state_as_unknown
{
/**
 * Linear elements for y_t - y_xx = growth y - cubic y^3 + u on (0, 1), as a user would write them:
 * with a mass matrix, Dirichlet rows, and no direct solves.
 */
class Rod
{
public:
  static constexpr unsigned int size = 9;

  Rod(const double growth, const double cubic, const double left_value)
    : mass(size), stiffness(size)
  {
    constexpr double h = 1. / (size - 1);
    for (unsigned int i = 1; i + 1 < size; ++i)
      for (unsigned int j = i - 1; j <= i + 1; ++j)
      {
        mass(i, j) = (i == j ? 4 : 1) * h / 6;
        stiffness(i, j) = (i == j ? 2 : -1) / h;
      }

    Equation<Small> equation;
    equation.reinit_vector = [](Small &vector) { vector.reinit(size); };
    equation.apply_mass = [this](const Small &y, Small &result) { mass.vmult(result, y); };
    equation.implicit_is_linear = true;
    equation.implicit_function = [this](const TimePoint &, const Small &y, Small &result)
    {
      stiffness.vmult(result, y);
      result *= -1;
    };
    equation.solve_implicit = [this, left_value](const TimePoint &point, const double gamma,
                                                 const Small &rhs, Small &y, double)
    {
      if (point.on_finest_level)
        y[0] = left_value * std::cos(point.time);
      solve(gamma, rhs, y);
    };
    const auto lumped = [](Small &result, const auto &density)
    {
      for (unsigned int i = 0; i < size; ++i)
        result[i] = i == 0 || i + 1 == size ? 0 : h * density(i);
    };
    equation.explicit_function = [=](const TimePoint &, const Small &y, Small &result) {
      lumped(result, [&](const unsigned int i) { return (growth - cubic * y[i] * y[i]) * y[i]; });
    };

    Linearization<Small> &derivatives = equation.linearization;
    derivatives.depends_on_state = cubic != 0;
    derivatives.implicit_transposed =
      [f = equation.implicit_function](const TimePoint &point, const Small &, const Small &p,
                                       Small &result) { f(point, p, result); };
    derivatives.solve_transposed = [this](const TimePoint &, const Small &, const double gamma,
                                          const Small &rhs, Small &p, double)
    {
      p = 0;
      solve(gamma, rhs, p);
    };
    derivatives.explicit_product = derivatives.explicit_transposed =
      [=](const TimePoint &, const Small &y, const Small &z, Small &result)
    {
      lumped(result,
             [&](const unsigned int i) { return (growth - 3 * cubic * y[i] * y[i]) * z[i]; });
    };

    problem.state = equation;
    problem.initial_state.reinit(size);
    for (unsigned int i = 1; i + 1 < size; ++i)
      problem.initial_state[i] = std::sin(M_PI * i * h);
    problem.initial_state[0] = left_value;

    RunningTerm<Small> square;
    square.value = [](const TimePoint &, const Small &y) { return h * (y * y) / 2; };
    square.derivative = [=](const TimePoint &, const Small &y, Small &result)
    { lumped(result, [&](const unsigned int i) { return y[i]; }); };
    square.hessian = [f = square.derivative](const TimePoint &point, const Small &, const Small &z,
                                             Small &result) { f(point, z, result); };
    problem.objective.running_terms = {square};
    problem.objective.control_cost = 0.01;
  }

  /// One number, which scales a load on the second and third points.
  void use_a_heater()
  {
    ControlSpace<Small> &heater = problem.control;
    heater.reinit_vector = [](Small &u) { u.reinit(1); };
    heater.action = [](const TimePoint &, const Small &u, Small &result)
    {
      result = 0;
      result[2] = result[3] = u[0] / 4;
    };
    heater.adjoint_action = [](const TimePoint &, const Small &p, Small &result)
    { result[0] = (p[2] + p[3]) / 4; };
    heater.inner_product = [](const Small &a, const Small &b) { return a * b; };
    heater.pointwise = true;
  }

  ControlProblem<Small> problem;

private:
  /// The ends keep the values that they have.
  void solve(const double gamma, Small rhs, Small &y) const
  {
    dealii::FullMatrix<double> matrix = mass;
    matrix.add(gamma, stiffness);
    for (const unsigned int end : {0U, size - 1})
    {
      matrix(end, end) = 1;
      rhs[end] = y[end];
    }
    matrix.gauss_jordan();
    matrix.vmult(y, rhs);
  }

  dealii::FullMatrix<double> mass, stiffness;
};

Trajectory<Small> constant(Trajectory<Small> control, const double value)
{
  for (Small &vector : control)
    vector = value;
  return control;
}

BOOST_AUTO_TEST_SUITE(all_at_once)

BOOST_AUTO_TEST_CASE(an_unstable_scalar_equation_has_riccatis_value)
{
  // For y' = a y + u over a long time, J = P y(0)^2 / 2 with P^2 / lambda - 2 a P = 1.
  constexpr double growth = 10, lambda = 0.01;
  ControlProblem<Small> problem{scalar_equation(growth), scalar(1), {}, {}};
  Equation<Small> &equation = problem.state.equations.back();
  equation.implicit_is_linear = true;
  equation.linearization.depends_on_state = false;
  equation.linearization.implicit_transposed = [](const TimePoint &, const Small &, const Small &p,
                                                  Small &f) { f[0] = growth * p[0]; };
  equation.linearization.solve_transposed =
    [](const TimePoint &, const Small &, const double gamma, const Small &rhs, Small &p, double)
  { p[0] = rhs[0] / (1 - gamma * growth); };
  problem.objective = tracking_objective(equation, {}, lambda);

  AllAtOnce<Small> method(TimeGrid(SpaceTimeCommunicator(MPI_COMM_WORLD), 0, 5, 200), problem);
  Trajectory<Small> u = method.zero_control();
  const OptimizerState outcome = method.minimize(u);
  BOOST_TEST((outcome.status == OptimizerStatus::converged));
  BOOST_TEST(outcome.value == lambda * (growth + std::sqrt(growth * growth + 1 / lambda)) / 2,
             boost::test_tools::tolerance(1e-5));
}

BOOST_AUTO_TEST_CASE(a_users_equation_has_the_reduced_methods_optimum)
{
  using Pattern = StepOwnership::Pattern;
  for (const Pattern pattern : {Pattern::cyclic, Pattern::blocks})
    for (const bool has_heater : {false, true})
    {
      const TimeGrid grid(SpaceTimeCommunicator(MPI_COMM_WORLD),
                          {0, 0.02, 0.05, 0.1, 0.15, 0.2, 0.3, 0.4}, pattern);
      Rod rod(8, 2, 0.3);
      if (has_heater)
        rod.use_a_heater();
      ReducedFunctional<Small> functional(grid, rod.problem);
      Trajectory<Small> expected = functional.zero_control(), u = expected;
      Optimizer<Trajectory<Small>> optimizer;
      Constraints<Small> constraints;
      if (has_heater)
      {
        optimizer.lower_bound = constraints.lower_bound = constant(u, -2);
        optimizer.sparsity_cost = constraints.sparsity_cost = 0.005;
      }
      const double minimum = optimizer.minimize(functional, expected).value;

      AllAtOnce<Small> method(grid, rod.problem, {}, constraints);
      const OptimizerState outcome = method.minimize(u);
      BOOST_TEST((outcome.status == OptimizerStatus::converged));
      BOOST_TEST(outcome.value == minimum, boost::test_tools::tolerance(2e-6));
      BOOST_TEST(relative_distance(functional, u, expected) < 3e-3);

      // The state solves the equation for the control that is returned.
      functional.value(u);
      for (const TimePoint &point : functional.time_points())
        BOOST_TEST((Small(method.state()[point]) -= functional.state()[point]).linfty_norm() <
                   1e-8);
    }
}

BOOST_AUTO_TEST_CASE(a_bound_on_the_state_has_the_multiplier_that_prices_it)
{
  const TimeGrid grid(SpaceTimeCommunicator(MPI_COMM_WORLD), 0, 0.5, 8);
  const Rod rod(0, 0, 0);
  const Collocation rule(NodeFamily::radau, 3);
  double price = 0;
  const auto minimum = [&](const double floor)
  {
    Constraints<Small> constraints;
    constraints.state_lower_bound = [=](const TimePoint &, std::vector<double> &values)
    { values[Rod::size / 2] = floor; };
    AllAtOnce<Small> method(grid, rod.problem, {}, constraints);
    Trajectory<Small> u = method.zero_control();
    const OptimizerState outcome = method.minimize(u);
    BOOST_TEST((outcome.status == OptimizerStatus::converged));
    BOOST_TEST(method.state_violation() < 1e-6);
    price = 0;
    for (const unsigned int step : grid.local_steps())
      for (unsigned int m = 0; m < rule.size(); ++m)
        price -= grid.step_size() * rule.weights()[m] *
                 method.state_multiplier()(step, m)[Rod::size / 2] / (Rod::size - 1);
    price = dealii::Utilities::MPI::sum(price, MPI_COMM_WORLD);
    return outcome.value;
  };
  const double slope = (minimum(0.505) - minimum(0.495)) / 0.01;
  minimum(0.5);
  BOOST_TEST(price == slope, boost::test_tools::tolerance(2e-3));
}

BOOST_AUTO_TEST_CASE(an_interrupted_run_goes_on_from_its_memory)
{
  const TimeGrid grid(SpaceTimeCommunicator(MPI_COMM_WORLD), 0, 0.4, 4);
  Rod rod(8, 2, 0);
  AllAtOnce<Small> whole(grid, rod.problem);
  Trajectory<Small> u = whole.zero_control(), v = u;
  const OptimizerState expected = whole.minimize(u);

  OptimizerMemory<Trajectory<Small>> memory;
  std::vector<unsigned int> reported;
  OptimizerState outcome;
  do
  {
    AllAtOnce<Small> piece(grid, rod.problem);
    piece.after_iteration = [&](const OptimizerState &state, const Trajectory<Small> &)
    {
      reported.push_back(state.iteration);
      AssertThrow(state.status != OptimizerStatus::running, ExcInterrupted("Enough for now."));
    };
    outcome = piece.minimize(v, memory);
  } while (outcome.status == OptimizerStatus::interrupted && reported.size() < 50);
  BOOST_TEST((outcome.status == OptimizerStatus::converged));
  BOOST_TEST(outcome.value == expected.value, boost::test_tools::tolerance(1e-6));
  BOOST_TEST(reported.size() == outcome.iteration + 1);
}

BOOST_AUTO_TEST_CASE(what_it_cannot_take_is_named)
{
  const TimeGrid grid(SpaceTimeCommunicator(MPI_COMM_WORLD), 0, 1, 4);
  const Rod rod(1, 1, 0);
  const auto refuses = [&](const std::string &words, const auto &change)
  {
    ControlProblem<Small> problem = rod.problem;
    AllAtOnceSettings settings;
    Constraints<Small> constraints;
    change(problem, settings, constraints);
    check_refusal<ExcInput>(words, [&] { AllAtOnce<Small>(grid, problem, settings, constraints); });
  };
  refuses("radau", [](auto &, auto &settings, auto &)
          { settings.solver.node_family = NodeFamily::lobatto; });
  refuses("control_cost",
          [](auto &problem, auto &, auto &) { problem.objective.control_cost = 0; });
  refuses("hessian", [](auto &problem, auto &, auto &)
          { problem.objective.running_terms[0].hessian = nullptr; });
  refuses("explicit_product", [](auto &problem, auto &, auto &)
          { problem.state.equations.back().linearization.explicit_product = nullptr; });
  refuses("pointwise", [](auto &, auto &, auto &constraints) { constraints.sparsity_cost = 1; });
  refuses("the initial state breaks it by 0.25",
          [](auto &, auto &, auto &constraints)
          {
            constraints.state_upper_bound = [](const TimePoint &, std::vector<double> &values)
            { std::fill(values.begin(), values.end(), 0.75); };
          });
}

BOOST_AUTO_TEST_SUITE_END()
} // namespace pintoc::testing::state_as_unknown
