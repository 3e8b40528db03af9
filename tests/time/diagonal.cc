#include <pintoc/internal/step/convergence.h>
#include <pintoc/internal/step/fused_sweeper.h>

#include "support/checks.h"
#include "support/lanes.h"
#include "support/problems.h"

using namespace pintoc;
using namespace pintoc::testing;

namespace
{
/// Fifteen entries reach every kernel's packs, its pairs and its last entry.
constexpr unsigned int n_modes = 15;

double rate_of(const unsigned int mode)
{
  return -3. * mode * mode;
}

/// y' = d y + cos t, given by its diagonal or by functions.
Equation<Small> decaying_modes(const bool as_diagonal)
{
  const auto diagonal = std::make_shared<Small>(n_modes);
  for (unsigned int i = 0; i < n_modes; ++i)
    (*diagonal)[i] = rate_of(i);
  Equation<Small> equation;
  equation.reinit_vector = [](Small &vector) { vector.reinit(n_modes); };
  equation.source = [](const TimePoint &point, Small &s) { s = std::cos(point.time); };
  if (as_diagonal)
  {
    equation.implicit_diagonal = diagonal;
    return equation;
  }
  equation.implicit_function = [diagonal](const TimePoint &, const Small &y, Small &f)
  { (f = y).scale(*diagonal); };
  equation.solve_implicit =
    [](const TimePoint &, const double gamma, const Small &rhs, Small &y, double)
  {
    for (unsigned int i = 0; i < n_modes; ++i)
      y[i] = rhs[i] / (1 - gamma * rate_of(i));
  };
  return equation;
}

Small all_modes(const double value)
{
  Small vector(n_modes);
  vector = value;
  return vector;
}

/// A cold solve, and a warm one from another initial value.
Trajectory<Small> solved_twice(const TimeGrid &grid, const bool as_diagonal,
                               const PfasstSettings &settings, const Direction direction)
{
  Pfasst<Small> solver(grid, decaying_modes(as_diagonal), settings, direction);
  Trajectory<Small> solution;
  solver.solve(all_modes(1), solution);
  solver.solve(all_modes(-2), solution, Start::warm);
  return solution;
}
} // namespace

BOOST_AUTO_TEST_SUITE(pfasst)

BOOST_AUTO_TEST_CASE(fused_passes_give_the_solution_of_general_sweeps)
{
  const TimeGrid grid(SpaceTimeCommunicator(MPI_COMM_WORLD), 0, 1, 9);
  for (const NodeFamily family : {NodeFamily::radau, NodeFamily::lobatto})
    for (const Direction direction : {Direction::forward, Direction::backward})
      for (const std::vector<unsigned int> &nodes : {std::vector<unsigned int>{4}, {3, 5, 9}})
      {
        const PfasstSettings settings = time_settings(family, nodes, 1e-12);
        const Trajectory<Small> expected = solved_twice(grid, false, settings, direction);
        with_each_lane_count(
          [&]
          {
            Trajectory<Small> error = solved_twice(grid, true, settings, direction);
            error.add(-1, expected);
            for (const Small &vector : error)
              BOOST_TEST(vector.linfty_norm() < 1e-10);
          });
      }
}

BOOST_AUTO_TEST_CASE(a_new_initial_value_moves_the_residual_within_its_bound)
{
  const TimeGrid grid(SpaceTimeCommunicator(MPI_COMM_SELF), 0, 1, 4);
  for (const NodeFamily family : {NodeFamily::radau, NodeFamily::lobatto})
    with_each_lane_count(
      [&]
      {
        Equation<Small> equation = decaying_modes(true);
        equation.source = nullptr;
        internal::Level<Small> level(grid, equation, {Collocation(family, 5), Direction::forward},
                                     0, true);
        internal::FusedSweeper<Small> sweeper(level);
        const double bound = sweeper.replace_start(std::vector<double>(n_modes, 0.5));
        BOOST_TEST(level.nodes.start == all_modes(0.5));
        const internal::Tolerances tolerances;
        internal::Convergence convergence(tolerances);
        convergence.measure(sweeper, 0);
        const double residual = convergence.residual;
        BOOST_TEST(residual <= bound * (1 + 1e-14));
        BOOST_TEST(bound < 2 * residual);
      });
}

BOOST_AUTO_TEST_CASE(a_fused_level_forgets_the_failure_of_a_coarse_solve)
{
  bool broken = true;
  Equation<Small> coarse = decaying_modes(false);
  coarse.solve_implicit = [&, solve = coarse.solve_implicit](const TimePoint &point,
                                                             const double gamma, const Small &rhs,
                                                             Small &y, const double tolerance)
  {
    AssertThrow(!broken, ExcSolveFailed("it is broken"));
    solve(point, gamma, rhs, y, tolerance);
  };
  Hierarchy<Small> levels(decaying_modes(true));
  levels.equations.insert(levels.equations.begin(), coarse);
  levels.transfers.resize(1);
  Pfasst<Small> solver({SpaceTimeCommunicator(MPI_COMM_WORLD), 0, 1, 9}, levels,
                       time_settings(NodeFamily::radau, {5, 5}));
  Small y = all_modes(1);
  check_refusal<ExcSolveFailed>("it is broken", [&] { solver.solve(y); });
  broken = false;
  solver.solve(y);
  BOOST_TEST(std::abs(y[0] - 1 - std::sin(1)) < 1e-11);
}

BOOST_AUTO_TEST_SUITE_END()
