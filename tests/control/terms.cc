#include <pintoc/optimization/optimizer.h>
#include <pintoc/optimization/taylor_test.h>

#include "support/checks.h"
#include "support/problems.h"

using namespace pintoc;
using namespace pintoc::testing;

namespace
{
/// y' = u from y = 1, without any cost yet.
ControlProblem<Small> integrator_problem()
{
  Equation<Small> equation;
  equation.reinit_vector = [](Small &vector) { vector.reinit(1); };
  equation.implicit_diagonal = std::make_shared<Small>(1);
  equation.linearization.depends_on_state = false;
  return {equation, scalar(1), {}, {}};
}

/// cosh(x) as a term of any kind, whose last arguments are x, perhaps a direction, and the result.
template <typename Term, typename... Point>
Term cosh_term()
{
  return {[](const Point &..., const Small &x) { return std::cosh(x[0]); },
          [](const Point &..., const Small &x, Small &result) { result[0] = std::sinh(x[0]); },
          [](const Point &..., const Small &x, const Small &z, Small &result)
          { result[0] = std::cosh(x[0]) * z[0]; }};
}
} // namespace

BOOST_AUTO_TEST_SUITE(control)

BOOST_AUTO_TEST_CASE(terms_of_all_kinds_add_up_with_their_derivatives)
{
  ControlProblem<Small> problem = integrator_problem();
  Tracking<Small> tracking;
  tracking.terminal_weight = 2;
  problem.objective = tracking_objective(problem.state.equations[0], tracking, 0.5);
  problem.objective.running_terms = {cosh_term<RunningTerm<Small>, TimePoint>()};
  problem.objective.terminal_terms = {cosh_term<TerminalTerm<Small>>()};
  problem.objective.control_terms = {cosh_term<ControlTerm<Small>, TimePoint>()};
  problem.objective += problem.objective;
  ReducedFunctional<Small> functional({SpaceTimeCommunicator(MPI_COMM_WORLD), 0, 1, 5}, problem,
                                      {time_settings(NodeFamily::radau, {5})});
  Trajectory<Small> control = functional.zero_control(), direction = control;
  for (const TimePoint &point : functional.time_points())
  {
    control[point] = 1;
    direction[point] = std::cos(2 * point.time);
  }

  // With u = 1, the state is 1 + t.
  const double once =
    7. / 6 + 4 + 0.25 + (std::sinh(2) - std::sinh(1)) + std::cosh(2) + std::cosh(1);
  BOOST_TEST(functional.value(control) == 2 * once, boost::test_tools::tolerance(1e-12));
  BOOST_TEST(std::abs(taylor_test(functional, control, direction, 0.05).back().order - 2) < 0.01);
  BOOST_TEST(std::abs(taylor_test(functional, control, direction, 0.1, 6, true).back().order - 3) <
             0.02);

  Trajectory<Small> gradient;
  functional.value(control);
  functional.gradient(control, gradient);
  functional.gradient_in_place(control);
  BOOST_TEST(relative_distance(functional, control, gradient) < 1e-12);
}

BOOST_AUTO_TEST_CASE(a_control_term_alone_makes_the_problem_convex)
{
  // The optimum is the constant u with sinh(u) = 2.
  ControlProblem<Small> problem = integrator_problem();
  problem.objective.control_terms = {cosh_term<ControlTerm<Small>, TimePoint>()};
  problem.objective.control_terms[0].convexity = 1;
  problem.objective.terminal_terms = {
    {[](const Small &y) { return -2 * y[0]; }, [](const Small &, Small &result) { result = -2; }}};
  ReducedFunctional<Small> functional({SpaceTimeCommunicator(MPI_COMM_WORLD), 0, 1, 4}, problem);
  Trajectory<Small> control = functional.zero_control();
  const OptimizerState outcome = Optimizer<Trajectory<Small>>().minimize(functional, control);
  BOOST_TEST((outcome.status == OptimizerStatus::converged));
  BOOST_TEST(outcome.value == std::sqrt(5) - 2 * (1 + std::asinh(2)),
             boost::test_tools::tolerance(1e-9));
  check_refusal<ExcMissingFunction>(
    "objective.terminal_terms[0].hessian",
    [&] { functional.hessian_product(control, control, Hessian::exact); });

  problem.objective.control_terms[0].gradient = nullptr;
  check_refusal<ExcMissingFunction>("objective.control_terms[0].gradient", [&]
                                    { ReducedFunctional<Small>(functional.time_grid(), problem); });
}

BOOST_AUTO_TEST_CASE(a_target_of_the_wrong_size_is_named)
{
  Tracking<Small> tracking;
  tracking.target = [](const TimePoint &) { return Small(3); };
  tracking.terminal_weight = 1;
  tracking.terminal_target.reinit(2);
  const Objective<Small> objective = tracking_objective(scalar_equation(-1), tracking, 0);
  check_refusal<ExcInput>("tracking.target is not sized like the state: it has 3",
                          [&] { objective.running_cost({}, scalar(1)); });
  check_refusal<ExcInput>("tracking.terminal_target is not sized like the state: it has 2",
                          [&] { objective.terminal_cost(scalar(1)); });
}

BOOST_AUTO_TEST_SUITE_END()
