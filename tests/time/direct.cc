#include "support/checks.h"
#include "support/problems.h"

#include <complex>

using namespace pintoc;
using namespace pintoc::testing;

namespace
{
PfasstSettings direct_settings(const std::vector<unsigned int> &nodes,
                               const NodeFamily family = NodeFamily::radau,
                               const double tolerance = 1e-12)
{
  PfasstSettings settings = time_settings(family, nodes, tolerance);
  settings.integrator = Integrator::direct;
  return settings;
}

/// scalar_equation() with its direct solves. Inexact ones keep only as many digits as they must.
Equation<Small> with_direct_solves(const double rate, const double quadratic, const bool exact)
{
  Equation<Small> equation = scalar_equation(rate, quadratic);
  equation.implicit_is_linear = true;
  equation.direct.are_exact = exact;
  equation.direct.solve =
    [=](const std::complex<double> gamma, Small &real, Small &imaginary, const double reduction)
  {
    const bool is_real = gamma.imag() == 0;
    const std::complex<double> x = std::complex(real[0], is_real ? 0 : imaginary[0]) *
                                   (exact ? 1 : 1 - reduction) / (1. - gamma * rate);
    real[0] = x.real();
    if (!is_real)
      imaginary[0] = x.imag();
  };
  return equation;
}

Equation<Small> as_diagonal(const double rate, const double quadratic)
{
  Equation<Small> equation = scalar_equation(rate, quadratic);
  equation.implicit_function = nullptr;
  equation.solve_implicit = nullptr;
  equation.implicit_diagonal = std::make_shared<Small>(scalar(rate));
  return equation;
}

TimeGrid in_blocks(const double end_time, const unsigned int n_steps)
{
  return {SpaceTimeCommunicator(MPI_COMM_WORLD), 0, end_time, n_steps,
          StepOwnership::Pattern::blocks};
}

double final_value(const TimeGrid &grid, const Hierarchy<Small> &equation,
                   const PfasstSettings &settings, const Direction direction = Direction::forward)
{
  Small y = scalar(1);
  Pfasst<Small>(grid, equation, settings, direction).solve(y);
  return y[0];
}
} // namespace

BOOST_AUTO_TEST_SUITE(direct)

BOOST_AUTO_TEST_CASE(a_linear_step_multiplies_by_the_pade_approximant)
{
  const double z = -2.5;
  const double radau = (60 + 24 * z + 3 * z * z) / (60 - 36 * z + 9 * z * z - z * z * z);
  const double lobatto = (12 + 6 * z + z * z) / (12 - 6 * z + z * z);
  for (const Equation<Small> &equation :
       {as_diagonal(z, 0), with_direct_solves(z, 0, true), with_direct_solves(z, 0, false)})
    for (const Direction direction : {Direction::forward, Direction::backward})
      for (const auto &[family, factor] :
           {std::pair{NodeFamily::radau, radau}, {NodeFamily::lobatto, lobatto}})
        BOOST_TEST(final_value(in_blocks(4, 4), equation, direct_settings({3}, family),
                               direction) == std::pow(factor, 4),
                   boost::test_tools::tolerance(1e-10));
}

BOOST_AUTO_TEST_CASE(any_number_of_nodes_gives_what_sweeps_give)
{
  const TimeGrid grid(SpaceTimeCommunicator(MPI_COMM_WORLD), {0, 0.1, 0.4, 0.5, 1},
                      StepOwnership::Pattern::blocks);
  for (Equation<Small> equation : {as_diagonal(-3, 0.8), with_direct_solves(-3, 0.8, true),
                                   with_direct_solves(-3, 0.8, false), as_diagonal(-3, 0)})
  {
    equation.source = [](const TimePoint &point, Small &s) { s[0] = std::cos(5 * point.time); };
    for (const NodeFamily family : {NodeFamily::radau, NodeFamily::lobatto})
      for (const Direction direction : {Direction::forward, Direction::backward})
        for (const unsigned int n : {1, 2, 4, 5, 9, 16})
          if (n > 1 || family == NodeFamily::radau)
            BOOST_TEST(final_value(grid, equation, direct_settings({n}, family), direction) ==
                         final_value(grid, equation, time_settings(family, {n}), direction),
                       boost::test_tools::tolerance(1e-10));
  }
}

BOOST_AUTO_TEST_CASE(acceleration_solves_a_reaction_on_which_the_plain_iteration_diverges)
{
  // With one node, the plain iteration multiplies its error by -3, and a step divides by 4.
  Equation<Small> equation = as_diagonal(0, 0);
  equation.explicit_function = [](const TimePoint &, const Small &y, Small &f)
  { f[0] = -3 * y[0]; };
  BOOST_TEST(final_value(in_blocks(3, 3), equation, direct_settings({1})) == 1. / 64,
             boost::test_tools::tolerance(1e-10));
}

BOOST_AUTO_TEST_CASE(blocks_reach_the_solution_whatever_their_coarse_level_does)
{
  // The solution of y' = -y + y^2 / 2 from 1 is 2 / (1 + exp(t)).
  for (const Equation<Small> &coarse :
       {as_diagonal(-1, 0.5), as_diagonal(2, 0), as_diagonal(0, 50)})
    for (const unsigned int n_steps : {2, 7, 20})
    {
      Hierarchy<Small> levels;
      levels.equations = {coarse, as_diagonal(-1, 0.5)};
      levels.transfers.resize(1);
      Pfasst<Small> solver(in_blocks(1, n_steps), levels, direct_settings({2, 7}));
      unsigned int n_announced = 0;
      solver.after_step = [&](unsigned int, const double time, const Small &y)
      {
        ++n_announced;
        BOOST_TEST(y[0] == 2 / (1 + std::exp(time)), boost::test_tools::tolerance(1e-10));
      };
      Small y = scalar(1);
      solver.solve(y);
      BOOST_TEST(y[0] == 2 / (1 + std::exp(1.)), boost::test_tools::tolerance(1e-10));
      BOOST_TEST(n_announced == in_blocks(1, n_steps).local_steps().size());
    }
}

BOOST_AUTO_TEST_CASE(a_blow_up_is_reported_at_its_step_and_does_no_harm)
{
  // The solution of y' = y^2 from y_0 is 1 / (1 / y_0 - t).
  const TimeGrid grid = in_blocks(1, 10);
  Pfasst<Small> solver(grid, as_diagonal(0, 1), direct_settings({2, 5}));
  Small y = scalar(1 / 0.62);
  check_refusal<ExcSolveFailed>("step 7 of 10", [&] { solver.solve(y); });
  solver.solve(y = scalar(0.5));
  BOOST_TEST(y[0] == 1, boost::test_tools::tolerance(1e-10));
}

BOOST_AUTO_TEST_CASE(what_is_missing_is_named)
{
  Equation<Small> equation = scalar_equation(-1);
  const auto solve = [&] { final_value(in_blocks(1, 2), equation, direct_settings({3})); };
  check_refusal<ExcInput>("implicit_is_linear", solve);
  equation.implicit_is_linear = true;
  check_refusal<ExcMissingFunction>("direct.solve", solve);
}

BOOST_AUTO_TEST_CASE(gradient_hessian_and_preconditioner_are_those_of_pfasst)
{
  const TimeGrid grid = in_blocks(1, 11);
  const SpectralBackend space = nagumo_backend(grid.communicator(), {{8}, {32}});
  const auto problem = tracking_problem(space, sample(space, front), front, 1e-2, 0.5);
  ReducedFunctionalSettings settings;
  settings.solver = time_settings(NodeFamily::radau, {2, 3});
  ReducedFunctional<DistributedVector> swept(grid, problem, settings);
  settings.solver.integrator = Integrator::direct;
  ReducedFunctional<DistributedVector> direct(grid, problem, settings);

  // The second control starts from what the first has left.
  for (const double speed : {3., 2.})
  {
    const auto u = sample(
      swept, space, [=](const Position &x, const double t) { return std::sin(x[0] + speed * t); });
    BOOST_TEST(direct.value(u) == swept.value(u), boost::test_tools::tolerance(1e-10));
    Trajectory<DistributedVector> found, expected;
    direct.gradient(u, found);
    swept.gradient(u, expected);
    BOOST_TEST(relative_distance(swept, found, expected) < 1e-10);
    direct.precondition(found);
    swept.precondition(expected);
    BOOST_TEST(relative_distance(swept, found, expected) < 1e-8);
    direct.hessian_product(u, found, Hessian::exact);
    swept.hessian_product(u, expected, Hessian::exact);
    BOOST_TEST(relative_distance(swept, found, expected) < 1e-10);
  }
}

BOOST_AUTO_TEST_CASE(a_carried_correction_leaves_one_pass_and_an_error_of_second_order)
{
  const TimeGrid grid = in_blocks(1, 20);
  const SpectralBackend space(grid.communicator(), {{6}, {}, BoundaryType::neumann}, 0.5, {},
                              {{{8}, {32}}});
  const auto problem = tracking_problem(space, sample(space, front), front, 1e-2);
  ReducedFunctionalSettings settings;
  settings.solver = direct_settings({2, 3});
  settings.preconditioner = Preconditioner::none;
  ReducedFunctional<DistributedVector> rough(grid, problem, settings),
    exact(grid, problem, settings);
  const auto direction =
    sample(rough, space, [](const Position &x, const double t) { return std::sin(x[0] + 3 * t); });

  const auto error_after = [&](const double step)
  {
    Trajectory<DistributedVector> u = rough.zero_control(), gradient;
    rough.set_progress({});
    rough.value(u);
    rough.gradient(u, gradient);
    rough.set_progress({1, 1});
    u.add(step, direction);
    const std::uint64_t before = rough.state_solver().statistics().iterations;
    const double value = rough.value(u);
    BOOST_TEST(rough.state_solver().statistics().iterations - before == grid.n_steps());
    return std::abs(value - exact.value(u));
  };
  const double far = error_after(1), near = error_after(0.1);
  BOOST_TEST(near <= 0.011 * far + 1e-12);
}

BOOST_AUTO_TEST_SUITE_END()
