#include <pintoc/optimization/taylor_test.h>

#include "support/checks.h"
#include "support/problems.h"

using namespace pintoc;
using namespace pintoc::testing;

namespace
{
/// Steps on [0, 1] that grow with time, and of which every other one is three times its neighbour.
std::vector<double> uneven_breakpoints(const unsigned int n_steps)
{
  std::vector<double> times;
  for (unsigned int j = 0; j <= n_steps; ++j)
  {
    const double s = (j - (j % 2 == 1 && j < n_steps ? 0.5 : 0)) / n_steps;
    times.push_back(s * (1 + s) / 2);
  }
  return times;
}

/// The order with which the final value converges from 8 to 16 such steps.
double order_on_uneven_steps(const SpaceTimeCommunicator &ranks, const Hierarchy<Small> &equation,
                             const PfasstSettings &settings, const double exact,
                             const Direction direction = Direction::forward)
{
  const auto error = [&](const unsigned int n_steps)
  {
    Small y = scalar(1);
    Pfasst<Small>({ranks, uneven_breakpoints(n_steps)}, equation, settings, direction).solve(y);
    return std::abs(y[0] - exact);
  };
  return std::log2(error(8) / error(16));
}

Equation<Small> with_diagonal(Equation<Small> equation, const double rate)
{
  equation.implicit_function = nullptr;
  equation.solve_implicit = nullptr;
  equation.implicit_diagonal = std::make_shared<Small>(scalar(rate));
  return equation;
}

double wave(const Position &x, const double t)
{
  return std::sin(x[0] + 3 * t);
}
} // namespace

BOOST_AUTO_TEST_SUITE(grids)

BOOST_AUTO_TEST_CASE(each_step_has_one_owner_and_one_place_there)
{
  for (const auto pattern : {StepOwnership::Pattern::cyclic, StepOwnership::Pattern::blocks})
    for (unsigned int n_ranks = 1; n_ranks < 6; ++n_ranks)
      for (unsigned int n_steps = 1; n_steps < 14; ++n_steps)
      {
        const StepOwnership ownership(pattern, n_steps, n_ranks);
        std::size_t total = 0;
        for (unsigned int rank = 0; rank < n_ranks; ++rank)
        {
          const std::vector<unsigned int> steps = ownership.steps_of(rank);
          BOOST_TEST(steps.size() == (n_steps + n_ranks - 1 - rank) / n_ranks);
          for (unsigned int k = 0; k < steps.size(); ++k)
            BOOST_TEST((ownership.owner(steps[k]) == rank && ownership.local_index(steps[k]) == k));
          total += steps.size();
        }
        BOOST_TEST(total == n_steps);
      }
  const StepOwnership blocks(StepOwnership::Pattern::blocks, 8, 3);
  BOOST_TEST(blocks.steps_of(1) == std::vector({3U, 4U, 5U}));
}

BOOST_AUTO_TEST_CASE(breakpoints_are_kept_and_checked)
{
  const SpaceTimeCommunicator ranks(MPI_COMM_WORLD);
  const TimeGrid grid(ranks, {0.1, 0.2, 0.3, 0.4, 1});
  BOOST_TEST(grid.step_size(2) == grid.step_size(0));
  BOOST_TEST(grid.time(2, 1) == 0.4);
  BOOST_TEST(grid.time(3, 0.5) == 0.7);
  check_refusal<ExcInput>("the steps differ", [&] { return grid.step_size(); });
  for (const std::vector<double> &times :
       {std::vector<double>{0}, {0, 1, 1}, {0, 2, 1}, {0, HUGE_VAL}, {0, std::nan("")}})
    check_refusal<ExcInput>("TimeGrid::breakpoints", [&] { return TimeGrid(ranks, times); });
}

BOOST_AUTO_TEST_CASE(unequal_steps_keep_the_full_order)
{
  const SpaceTimeCommunicator ranks(MPI_COMM_WORLD);
  const Equation<Small> bernoulli = scalar_equation(-2, -1);
  Equation<Small> forced = with_diagonal(scalar_equation(-2), -2);
  forced.source = [](const TimePoint &point, Small &s) { s[0] = std::exp(point.time); };
  for (const auto &[equation, exact] : {std::pair{bernoulli, 2 / (3 * std::exp(2) - 1)},
                                        {with_diagonal(bernoulli, -2), 2 / (3 * std::exp(2) - 1)},
                                        {forced, (2 * std::exp(-2) + std::exp(1)) / 3}})
    for (const auto &[family, order] : {std::pair{NodeFamily::radau, 5}, {NodeFamily::lobatto, 4}})
    {
      const double measured =
        order_on_uneven_steps(ranks, equation, time_settings(family, {2, 3}, 1e-14), exact);
      BOOST_TEST(std::abs(measured - order) < 0.25, measured << " for " << order);
    }
  const double backward = order_on_uneven_steps(ranks, scalar_equation(-2),
                                                time_settings(NodeFamily::radau, {2, 3}, 1e-14),
                                                std::exp(-2), Direction::backward);
  BOOST_TEST(std::abs(backward - 5) < 0.25);
}

BOOST_AUTO_TEST_CASE(so_do_the_references)
{
  for (const auto &[integrator, order] :
       {std::pair{Integrator::imex_euler, 1}, {Integrator::ark4, 4}})
  {
    PfasstSettings settings = time_settings(NodeFamily::radau, {2});
    settings.integrator = integrator;
    Equation<Small> bernoulli = scalar_equation(-2, -1);
    bernoulli.implicit_is_linear = true;
    const double measured = order_on_uneven_steps(SpaceTimeCommunicator(MPI_COMM_SELF), bernoulli,
                                                  settings, 2 / (3 * std::exp(2) - 1));
    BOOST_TEST(std::abs(measured - order) < 0.4, measured << " for " << order);
  }
}

BOOST_AUTO_TEST_CASE(gradient_and_hessian_are_exact_on_unequal_steps)
{
  const SpaceTimeCommunicator ranks(MPI_COMM_WORLD);
  const SpectralBackend space = nagumo_backend(ranks, {{16}, {32}});
  // Two nodes are far from exact in time, so only the discrete adjoint passes.
  ReducedFunctional<DistributedVector> functional(
    {ranks, uneven_breakpoints(8)}, tracking_problem(space, sample(space, front), front, 1e-2, 3),
    {time_settings(NodeFamily::radau, {1, 2})});
  const auto control = sample(functional, space, wave),
             direction = sample(functional, space, front);
  BOOST_TEST(std::abs(taylor_test(functional, control, direction, 0.02, 10).back().order - 2) <
             0.01);
  BOOST_TEST(std::abs(taylor_test(functional, control, direction, 0.05, 6, true).back().order - 3) <
             0.05);
  BOOST_TEST(functional.integrate([](const TimePoint &point) { return point.time * point.time; }) ==
               1. / 3,
             boost::test_tools::tolerance(1e-14));
}

BOOST_AUTO_TEST_CASE(every_ownership_and_strategy_gives_the_same_gradient)
{
  const SpaceTimeCommunicator ranks(MPI_COMM_WORLD);
  for (const Reaction &reaction : {Reaction(), Reaction::nagumo(1)})
  {
    const SpectralBackend space(ranks, {{6}, {}, BoundaryType::neumann}, 0.5, reaction,
                                {{{16}, {32}}});
    // The value, the gradient's square, and its product with the control.
    const auto measure = [&](const StepOwnership::Pattern pattern, const GradientStrategy strategy)
    {
      ReducedFunctionalSettings settings{time_settings(NodeFamily::radau, {2, 3})};
      settings.strategy = strategy;
      ReducedFunctional<DistributedVector> functional(
        {ranks, uneven_breakpoints(8), pattern},
        tracking_problem(space, sample(space, front), front, 1e-2, 3), settings);
      Trajectory<DistributedVector> gradient, control = functional.zero_control();
      functional.value(control);
      functional.gradient(control, gradient);
      control = sample(functional, space, wave);
      const double value = functional.value(control);
      functional.gradient(control, gradient);
      return std::vector{value, functional.inner_product(gradient, gradient),
                         functional.inner_product(gradient, control)};
    };
    const std::vector<double> expected =
      measure(StepOwnership::Pattern::cyclic, GradientStrategy::state_then_adjoint);
    for (const auto &[pattern, strategy] :
         {std::pair{StepOwnership::Pattern::cyclic, GradientStrategy::mixed},
          {StepOwnership::Pattern::blocks, GradientStrategy::mixed},
          {StepOwnership::Pattern::blocks, GradientStrategy::state_then_adjoint}})
    {
      const std::vector<double> measured = measure(pattern, strategy);
      for (std::size_t k = 0; k < expected.size(); ++k)
        BOOST_TEST(measured[k] == expected[k], boost::test_tools::tolerance(1e-9));
    }
  }
}

BOOST_AUTO_TEST_CASE(trajectories_with_other_owners_are_not_mixed)
{
  const SpaceTimeCommunicator ranks(MPI_COMM_WORLD);
  const auto reinit = [](Small &vector) { vector.reinit(1); };
  Trajectory<Small> cyclic({ranks, uneven_breakpoints(6)}, 2, reinit);
  const Trajectory<Small> blocks({ranks, uneven_breakpoints(6), StepOwnership::Pattern::blocks}, 2,
                                 reinit);
  if (ranks.n_time_ranks() == 1)
    BOOST_CHECK_NO_THROW(cyclic.add(1, blocks));
  else
    check_refusal<ExcInput>("owners", [&] { cyclic.add(1, blocks); });
}

BOOST_AUTO_TEST_CASE(a_failure_in_one_block_reaches_all_ranks)
{
  Pfasst<Small> solver({SpaceTimeCommunicator(MPI_COMM_WORLD),
                        {0, 0.1, 0.2, 0.3, 5, 6, 7, 8},
                        StepOwnership::Pattern::blocks},
                       scalar_equation(0, 1));
  Small y = scalar(1);
  check_refusal<ExcSolveFailed>("in step 4 of 7", [&] { solver.solve(y); });
  y = scalar(0.01);
  solver.solve(y);
  BOOST_TEST(std::abs(y[0] - 1 / 92.) < 1e-8);
}

BOOST_AUTO_TEST_SUITE_END()
