#include <pintoc/internal/step/implicit_solves.h>

#include "support/checks.h"
#include "support/problems.h"

using namespace pintoc;
using namespace pintoc::testing;

namespace
{
/// The Pade approximant of exp(z) with these degrees above and below the line.
double pade(const int above, const int below, const double z)
{
  const auto polynomial = [](const int degree, const int other, const double x)
  {
    double sum = 1, term = 1;
    for (int k = 1; k <= degree; ++k)
      sum += term *= x * (degree - k + 1) / (k * (degree + other - k + 1.));
    return sum;
  };
  return polynomial(above, below, z) / polynomial(below, above, -z);
}

constexpr std::array families = {NodeFamily::radau, NodeFamily::lobatto};
constexpr std::array directions = {Direction::forward, Direction::backward};
} // namespace

BOOST_AUTO_TEST_SUITE(pfasst)

BOOST_AUTO_TEST_CASE(linear_steps_multiply_by_the_pade_approximant)
{
  const TimeGrid grid(SpaceTimeCommunicator(MPI_COMM_WORLD), 0, 5, 5);
  for (const NodeFamily family : families)
    for (const Direction direction : directions)
      for (int n = 2; n <= 9; ++n)
        for (const double z : {-0.7, -40.})
        {
          Pfasst<Small> solver(grid, scalar_equation(z),
                               time_settings(family, {static_cast<unsigned int>(n)}), direction);
          Small y = scalar(1);
          solver.solve(y);
          const double factor = pade(n - 1, family == NodeFamily::radau ? n : n - 1, z);
          BOOST_TEST(std::abs(y[0] - std::pow(factor, 5)) < 1e-11);
        }
}

BOOST_AUTO_TEST_CASE(the_observed_order_in_time_is_that_of_the_rule)
{
  // A source makes 1 + sin(2 t) / 2 solve the logistic equation, in either direction of time.
  const auto exact = [](const double t) { return 1 + 0.5 * std::sin(2 * t); };
  const SpaceTimeCommunicator ranks(MPI_COMM_WORLD);
  for (const NodeFamily family : families)
    for (const Direction direction : directions)
      for (const unsigned int n : {2, 3, 4})
      {
        const bool forward = direction == Direction::forward;
        Equation<Small> equation = scalar_equation(0.5, -0.5);
        equation.source = [&](const TimePoint &point, Small &s)
        {
          const double y = exact(point.time);
          s[0] = (forward ? 1 : -1) * std::cos(2 * point.time) - 0.5 * y * (1 - y);
        };
        const auto error = [&](const unsigned int n_steps)
        {
          Pfasst<Small> solver({ranks, 1, 3, n_steps}, equation,
                               time_settings(family, {2, n}, 1e-15), direction);
          double largest = 0;
          solver.after_step = [&](unsigned int, const double time, const Small &y)
          { largest = std::max(largest, std::abs(y[0] - exact(time))); };
          Small y = scalar(exact(forward ? 1 : 3));
          solver.solve(y);
          return dealii::Utilities::MPI::max(largest, ranks.time());
        };
        BOOST_TEST(std::abs(std::log2(error(12) / error(24)) - Collocation(family, n).order()) <
                   0.2);
      }
}

BOOST_AUTO_TEST_CASE(all_hierarchies_and_layouts_reach_the_serial_sdc_solution)
{
  struct Levels
  {
    std::vector<std::vector<unsigned int>> points;
    std::vector<unsigned int> nodes;
  };
  // Neither 3 and 4 nodes nor 11 and 17 points are nested in the finest level's.
  const std::vector<Levels> hierarchies = {{{{32}}, {5}},
                                           {{{32}}, {3, 5}},
                                           {{{16}, {32}}, {5, 5}},
                                           {{{8}, {16}, {32}}, {2, 3, 5}},
                                           {{{8}, {11}, {17}, {32}}, {2, 3, 4, 5}}};
  const SpaceTimeCommunicator ranks(MPI_COMM_WORLD), alone(MPI_COMM_SELF);
  for (const NodeFamily family : families)
    for (const Direction direction : directions)
      for (const unsigned int n_steps : {1, 5, 16})
      {
        const auto solve = [&](const SpaceTimeCommunicator &communicator, const Levels &levels)
        {
          const SpectralBackend space = nagumo_backend(communicator, levels.points);
          Pfasst<DistributedVector> solver({communicator, 0, 0.06 * n_steps, n_steps},
                                           space.hierarchy(),
                                           time_settings(family, levels.nodes, 1e-12), direction);
          Trajectory<DistributedVector> solution;
          solver.solve(sample(space, front), solution);
          BOOST_TEST(solver.statistics().restarted_steps == 0);
          return solution;
        };
        const auto reference = solve(alone, hierarchies[0]);
        for (const Levels &levels : hierarchies)
        {
          const auto solution = solve(ranks, levels);
          for (unsigned int step = ranks.time_rank(); step < n_steps; step += ranks.n_time_ranks())
            for (unsigned int m = 0; m < 5; ++m)
            {
              const DistributedVector &values = solution(step, m);
              double error = 0;
              for (unsigned int i = 0; i < values.size(); ++i)
                error += std::abs(values[i] - reference(step, m)[i]);
              BOOST_TEST(error < 2e-10);
            }
        }
      }
}

BOOST_AUTO_TEST_CASE(coarse_levels_speed_up_the_backward_radau_solve_as_much_as_the_forward_one)
{
  // Without the hand-over's share of the FAS term, the backward count grows with the ranks.
  const SpaceTimeCommunicator ranks(MPI_COMM_WORLD);
  const SpectralBackend space = nagumo_backend(ranks, {{16}, {32}, {64}});
  const auto iterations = [&](const Direction direction)
  {
    Pfasst<DistributedVector> solver({ranks, 0, 1.6, 16}, space.hierarchy(),
                                     time_settings(NodeFamily::radau, {2, 3, 5}, 1e-10), direction);
    DistributedVector y = sample(space, front);
    solver.solve(y);
    return solver.statistics().iterations;
  };
  BOOST_TEST(iterations(Direction::backward) < 1.5 * iterations(Direction::forward));
}

BOOST_AUTO_TEST_CASE(a_warm_start_on_lobatto_nodes_moves_with_the_initial_value)
{
  // The steady state doubles. If only node 0 followed, each step would take many iterations.
  double forcing = 20;
  Equation<Small> equation = scalar_equation(-20);
  equation.source = [&](const TimePoint &, Small &s) { s[0] = forcing; };
  Pfasst<Small> solver({SpaceTimeCommunicator(MPI_COMM_SELF), 0, 8, 16}, equation,
                       time_settings(NodeFamily::lobatto, {2, 3, 5}, 1e-10));
  Trajectory<Small> solution;
  solver.solve(scalar(1), solution);
  const auto cold = solver.statistics().iterations;
  forcing = 40;
  solver.solve(scalar(2), solution, Start::warm);
  BOOST_TEST(solver.statistics().iterations - cold == 16);
  BOOST_TEST(std::abs(solution(15, 4)[0] - 2) < 1e-12);
}

BOOST_AUTO_TEST_CASE(the_diagonal_kernel_iterates_as_plain_functions_do)
{
  const SpaceTimeCommunicator ranks(MPI_COMM_WORLD);
  const SpectralBackend space(ranks, {{6}, {}, BoundaryType::neumann}, 1, {}, {{{6}, {23}}});
  Hierarchy<DistributedVector> fused = space.hierarchy();
  fused.equations.back().source = [&](const TimePoint &point, DistributedVector &result)
  { space.interpolate({front}, point.time, result); };
  Hierarchy<DistributedVector> plain = fused;
  for (Equation<DistributedVector> &equation : plain.equations)
    equation = internal::without_diagonal(equation);

  for (const NodeFamily family : {NodeFamily::radau, NodeFamily::lobatto})
    for (unsigned int nodes = 2; nodes <= 10; ++nodes)
    {
      const auto solve = [&](const Hierarchy<DistributedVector> &hierarchy)
      {
        Pfasst<DistributedVector> solver({ranks, 0, 1, 4}, hierarchy,
                                         time_settings(family, {nodes, nodes}, 1e-5));
        DistributedVector y = sample(space, front);
        solver.solve(y);
        return y;
      };
      // The tolerance is loose, so only the same iterates agree this closely.
      BOOST_TEST(distance(solve(fused), solve(plain)) < 1e-12);
    }
}

BOOST_AUTO_TEST_SUITE_END()
