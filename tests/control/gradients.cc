#include <pintoc/optimization/taylor_test.h>

#include "support/checks.h"
#include "support/problems.h"

using namespace pintoc;
using namespace pintoc::testing;

namespace
{
struct NagumoControl
{
  NagumoControl(const NodeFamily family, const std::vector<unsigned int> &nodes,
                const double terminal_weight, const bool warm_start)
    : functional({ranks, 0, 1, 8},
                 tracking_problem(space, sample(space, front), front, 1e-2, terminal_weight),
                 {time_settings(family, nodes), warm_start}),
      control(sample(functional, space,
                     [](const Position &x, const double t) { return std::sin(x[0] + 3 * t); })),
      direction(sample(functional, space,
                       [](const Position &x, const double t) { return t + std::cos(2 * x[0]); }))
  {
  }

  Trajectory<DistributedVector> gradient_at(const double step)
  {
    Trajectory<DistributedVector> point = control;
    point.add(step, direction);
    functional.value(point);
    functional.gradient_in_place(point);
    return point;
  }

  SpaceTimeCommunicator ranks{MPI_COMM_WORLD};
  SpectralBackend space = nagumo_backend(ranks, {{16}, {32}});
  ReducedFunctional<DistributedVector> functional;
  Trajectory<DistributedVector> control, direction;
};
} // namespace

BOOST_AUTO_TEST_SUITE(control)

BOOST_AUTO_TEST_CASE(taylor_remainders_fall_with_order_two)
{
  // Two Radau nodes are far from exact in time, so only the discrete adjoint passes.
  for (const double terminal_weight : {0., 3.})
    for (const auto &[family, nodes] : {std::pair{NodeFamily::radau, std::vector{1U, 2U}},
                                        {NodeFamily::radau, {3, 4}},
                                        {NodeFamily::lobatto, {3, 7}}})
    {
      NagumoControl problem(family, nodes, terminal_weight, true);
      const auto rows =
        taylor_test(problem.functional, problem.control, problem.direction, 0.02, 8);
      for (std::size_t i = 1; i < rows.size(); ++i)
        BOOST_TEST(std::abs(rows[i].order - 2) < 0.02);
    }
}

BOOST_AUTO_TEST_CASE(warm_and_cold_gradients_agree_whatever_came_before)
{
  for (const NodeFamily family : {NodeFamily::radau, NodeFamily::lobatto})
  {
    NagumoControl warm(family, {3, 5}, 1, true), cold(family, {3, 5}, 1, false);
    const auto reference = cold.gradient_at(1e-4);
    const auto check = [&]
    { BOOST_TEST(relative_distance(cold.functional, warm.gradient_at(1e-4), reference) < 1e-10); };

    warm.gradient_at(0);
    const auto first = warm.functional.state_solver().statistics().iterations;
    check();
    BOOST_TEST(warm.functional.state_solver().statistics().iterations - first <
               cold.functional.state_solver().statistics().iterations);

    // A trial that a search rejects, and one that diverges.
    Trajectory<DistributedVector> trial = warm.control;
    trial.add(4, warm.direction);
    warm.functional.value(trial);
    check();
    trial.add(1e6, warm.direction);
    check_refusal<ExcSolveFailed>("state equation", [&] { warm.functional.value(trial); });
    BOOST_CHECK_THROW(warm.functional.gradient_in_place(trial), ExcInput);
    check();
  }
}

BOOST_AUTO_TEST_CASE(the_third_guess_on_a_line_is_exact_for_a_linear_equation)
{
  const SpaceTimeCommunicator ranks(MPI_COMM_WORLD);
  const SpectralBackend space(ranks, {{6}, {}, BoundaryType::neumann}, 1, {}, {{{8}, {32}}});
  ReducedFunctional<DistributedVector> functional(
    {ranks, 0, 1, 4}, tracking_problem(space, sample(space, front), front, 0.1),
    {time_settings(NodeFamily::radau, {2, 3}, 1e-10)});
  const auto iterations_at = [&](const double step)
  {
    const auto count = [&]
    {
      return functional.state_solver().statistics().iterations +
             functional.adjoint_solver().statistics().iterations;
    };
    const auto before = count();
    auto control = sample(functional, space, front);
    control *= step;
    functional.value(control);
    functional.gradient_in_place(control);
    return count() - before;
  };
  iterations_at(0);
  BOOST_TEST(iterations_at(1) > 40);
  // Each step of each equation gets one sweep, however good its guess; noise may ask for a second.
  BOOST_TEST(iterations_at(0.5) <= 16);
  BOOST_TEST(iterations_at(0.6) <= 16);
}

BOOST_AUTO_TEST_CASE(inner_products_integrate_over_space_and_all_ranks_steps)
{
  NagumoControl problem(NodeFamily::radau, {2, 3}, 0, true);
  const auto ramp =
    sample(problem.functional, problem.space,
           [](const Position &x, const double t) { return t * t * std::cos(M_PI * x[0]); });
  BOOST_TEST(problem.functional.inner_product(ramp, ramp) == 3. / 5,
             boost::test_tools::tolerance(1e-13));
}

BOOST_AUTO_TEST_SUITE_END()
