#include <deal.II/lac/solver_control.h>

#include "support/checks.h"
#include "support/problems.h"

#include <random>
#include <thread>

using namespace pintoc;
using namespace pintoc::testing;

BOOST_AUTO_TEST_SUITE(pfasst)

BOOST_AUTO_TEST_CASE(the_first_step_that_fails_is_named_on_all_ranks)
{
  const TimeGrid grid(SpaceTimeCommunicator(MPI_COMM_WORLD), 0, 1, 10);
  for (const std::vector<unsigned int> &nodes : {std::vector<unsigned int>{3}, {2, 3, 4}})
    for (const Direction direction : {Direction::forward, Direction::backward})
      for (unsigned int broken_step = 0; broken_step < 10; ++broken_step)
      {
        bool broken = true;
        Equation<Small> equation = scalar_equation(-1);
        equation.solve_implicit =
          [&, solve = equation.solve_implicit](const TimePoint &point, const double gamma,
                                               const Small &rhs, Small &y, const double tolerance)
        {
          if (broken && point.step == broken_step)
            throw dealii::SolverControl::NoConvergence(17, 0.5);
          solve(point, gamma, rhs, y, tolerance);
        };
        Pfasst<Small> solver(grid, equation, time_settings(NodeFamily::radau, nodes), direction);
        solver.name = "test";
        Small y = scalar(1);
        check_refusal<ExcSolveFailed>("test equation failed in step " +
                                        std::to_string(broken_step + 1) + " of 10",
                                      [&] { solver.solve(y); });

        // No message of the failed solve may be left to confuse the next.
        broken = false;
        solver.solve(y);
        BOOST_TEST(std::abs(y[0] - std::exp(-1)) < 1e-8);
      }
}

BOOST_AUTO_TEST_CASE(blow_up_and_slow_convergence_are_failures)
{
  const TimeGrid grid(SpaceTimeCommunicator(MPI_COMM_WORLD), 0, 2, 20);
  PfasstSettings settings = time_settings(NodeFamily::lobatto, {2, 3});
  Small y = scalar(1);
  check_refusal<ExcSolveFailed>("TimeGrid::n_steps", [&]
                                { Pfasst<Small>(grid, scalar_equation(0, 1), settings).solve(y); });
  settings.max_iterations = 1;
  check_refusal<ExcSolveFailed>("step 1 of 20 (t = 0 to 0.1): after 1 iterations", [&]
                                { Pfasst<Small>(grid, scalar_equation(-9), settings).solve(y); });
}

BOOST_AUTO_TEST_CASE(steps_recover_from_a_ruinous_guess)
{
  const TimeGrid grid(SpaceTimeCommunicator(MPI_COMM_WORLD), 0, 1, 10);
  Pfasst<Small> solver(grid, scalar_equation(1, -1), time_settings(NodeFamily::radau, {2, 5}));
  Trajectory<Small> solution;
  solver.solve(scalar(0.5), solution);
  if (grid.owns(4))
    solution(4, 2)[0] = std::nan("");
  solver.solve(scalar(0.5), solution, Start::warm);
  BOOST_TEST(solver.statistics().restarted_steps > 0);
  for (const unsigned int step : grid.local_steps())
    BOOST_TEST(std::abs(solution(step, 4)[0] - 1 / (1 + std::exp(-grid.time(step, 1)))) < 1e-11);
}

BOOST_AUTO_TEST_CASE(delays_change_neither_the_result_nor_the_count)
{
  const SpaceTimeCommunicator ranks(MPI_COMM_WORLD);
  const auto run = [&](const unsigned int longest_delay)
  {
    std::mt19937 random(ranks.time_rank());
    Pfasst<Small> solver({ranks, 0, 2, 11}, scalar_equation(-3, 1),
                         time_settings(NodeFamily::radau, {2, 3, 4}));
    solver.after_iteration = [&](const IterationReport &)
    { std::this_thread::sleep_for(std::chrono::microseconds(random() % longest_delay)); };
    Small y = scalar(1);
    solver.solve(y);
    return std::pair(y[0], solver.statistics().iterations);
  };
  BOOST_TEST((run(1) == run(2000)));
}

BOOST_AUTO_TEST_CASE(hooks_see_every_step_and_iteration)
{
  const TimeGrid grid(SpaceTimeCommunicator(MPI_COMM_WORLD), 0, 1, 7);
  Pfasst<Small> solver(grid, scalar_equation(-1), time_settings(NodeFamily::radau, {2, 5}));
  std::vector<unsigned int> finished;
  unsigned int iterations = 0;
  solver.after_iteration = [&](const IterationReport &report)
  { iterations += report.converged ? report.iteration : 0; };
  solver.after_step = [&](const unsigned int step, const double time, const Small &y)
  {
    finished.push_back(step);
    BOOST_TEST(std::abs(y[0] - std::exp(-time)) < 1e-11);
  };
  Small y = scalar(1);
  solver.solve(y);
  BOOST_TEST(finished == grid.local_steps());
  BOOST_TEST(dealii::Utilities::MPI::sum(iterations, MPI_COMM_WORLD) ==
             solver.statistics().iterations);
}

BOOST_AUTO_TEST_CASE(a_rank_goes_on_before_the_steps_beside_it_are_solved)
{
  const SpaceTimeCommunicator ranks(MPI_COMM_WORLD);
  const unsigned int n_ranks = ranks.n_time_ranks();
  const TimeGrid grid(ranks, 0, 1, n_ranks + 1);
  // Damped solves keep step 1 busy. The first rank's next step iterates along with it.
  Equation<Small> equation = scalar_equation(-1);
  equation.solve_implicit = [solve = equation.solve_implicit](const TimePoint &point,
                                                              const double gamma, const Small &rhs,
                                                              Small &y, const double tolerance)
  {
    const double before = y[0];
    solve(point, gamma, rhs, y, tolerance);
    y[0] = point.step == 1 ? 0.7 * before + 0.3 * y[0] : y[0];
  };
  Pfasst<Small> solver(grid, equation, time_settings(NodeFamily::radau, {5}));
  std::vector<unsigned int> iterations(grid.n_steps());
  solver.after_iteration = [&](const IterationReport &report)
  { iterations[report.step] = report.iteration; };
  Small y = scalar(1);
  solver.solve(y);
  BOOST_TEST(std::abs(y[0] - std::exp(-1)) < 1e-11);
  if (ranks.time_rank() == 0)
    BOOST_TEST(iterations[n_ranks] > 3 * iterations[0]);
}

BOOST_AUTO_TEST_CASE(a_missing_function_is_named)
{
  const TimeGrid grid(SpaceTimeCommunicator(MPI_COMM_WORLD), 0, 1, 2);
  Equation<Small> equation = scalar_equation(-1);
  const auto construct = [&] { const Pfasst<Small> solver(grid, equation); };
  equation.solve_implicit = nullptr;
  check_refusal<ExcMissingFunction>("solve_implicit", construct);
  equation.implicit_function = nullptr;
  check_refusal<ExcMissingFunction>("implicit_function", construct);
  equation.reinit_vector = nullptr;
  check_refusal<ExcMissingFunction>("reinit_vector", construct);
  check_refusal<ExcMissingFunction>(
    "linearization.implicit_transposed",
    [&] {
      const ReducedFunctional<Small> functional(grid, {scalar_equation(-1), scalar(1), {}, {}});
    });
}

BOOST_AUTO_TEST_CASE(a_trajectory_of_another_size_does_not_spoil_the_solver)
{
  const TimeGrid grid(SpaceTimeCommunicator(MPI_COMM_SELF), 0, 1, 4);
  Pfasst<Small> solver(grid, scalar_equation(-1), time_settings(NodeFamily::radau, {5}));
  Trajectory<Small> wrong(grid, 5, [](Small &vector) { vector.reinit(2); }), right;
  BOOST_CHECK_THROW(solver.solve(scalar(1), wrong), ExcInput);
  solver.solve(scalar(1), right);
  BOOST_TEST(right(3, 4)[0] == std::exp(-1), boost::test_tools::tolerance(1e-12));
}

BOOST_AUTO_TEST_SUITE_END()
