#include <pintoc/fem/finite_element_backend.h>

#include "support/checks.h"
#include "support/problems.h"

using namespace pintoc;
using namespace pintoc::testing;

namespace
{
/// The heat or Nagumo equation on [0, 6], with Dirichlet conditions.
std::unique_ptr<Discretization> interval(const SpaceTimeCommunicator &ranks, const bool elements,
                                         const Reaction &reaction,
                                         const unsigned int refinements = 4)
{
  const Box box{{6}, {}, BoundaryType::dirichlet};
  if (!elements)
    return std::make_unique<SpectralBackend>(ranks, box, 0.5, reaction,
                                             SpectralSettings{{{8}, {16}}});
  FiniteElementProblem<1> problem;
  problem.mesh = box_mesh<1>(box);
  problem.boundary.elsewhere = BoundaryType::dirichlet;
  problem.diffusivity = ScalarField::constant(0.5);
  problem.reaction = reaction;
  return std::make_unique<FiniteElementBackend<1>>(
    ranks, problem, FiniteElementSettings{{refinements - 1, refinements}, {1}});
}

double two_waves(const Position &x, const double t)
{
  return std::sin(M_PI * x[0] / 6) + std::cos(3 * t) * std::sin(M_PI * x[0] / 2);
}

/// The gradients at one control after another, so that the second has warm starts if they are on.
struct Gradients
{
  Gradients(const Discretization &space, const TimeGrid &grid,
            const ReducedFunctionalSettings &settings)
    : functional(grid, tracking_problem(space, sample(space, two_waves), two_waves, 0.1, 2),
                 settings),
      latest(functional.zero_control())
  {
    functional.expect_gradient();
    functional.value(latest);
    functional.gradient_in_place(latest);
    latest = sample(functional, space, two_waves);
    const auto adjoint_solves = functional.adjoint_solver().statistics().solves;
    functional.value(latest);
    if (settings.strategy != GradientStrategy::simultaneous)
      BOOST_TEST(functional.adjoint_solver().statistics().solves == adjoint_solves);
    functional.gradient_in_place(latest);
  }

  double distance_to(const Gradients &reference) const
  {
    return relative_distance(functional, latest, reference.latest);
  }

  ReducedFunctional<DistributedVector> functional;
  Trajectory<DistributedVector> latest;
};

/// Calls @p check for both backends, with and without a reaction, on both families of nodes.
template <typename Check>
void for_all_problems(const SpaceTimeCommunicator &ranks, const Check &check)
{
  for (const bool elements : {false, true})
    for (const Reaction &reaction : {Reaction(), Reaction::nagumo(2)})
      for (const NodeFamily family : {NodeFamily::radau, NodeFamily::lobatto})
        check(*interval(ranks, elements, reaction),
              ReducedFunctionalSettings{time_settings(family, {2, 3}, 1e-12)});
}
} // namespace

BOOST_AUTO_TEST_SUITE(strategies)

BOOST_AUTO_TEST_CASE(all_strategies_sweepers_and_storages_give_one_gradient)
{
  const SpaceTimeCommunicator ranks(MPI_COMM_WORLD);
  const auto check = [&](const Discretization &space, const ReducedFunctionalSettings &plain)
  {
    for (const unsigned int n_steps : {ranks.n_time_ranks(), 2U, 7U})
    {
      const TimeGrid grid(ranks, 0, 0.1 * n_steps, n_steps);
      const Gradients reference(space, grid, plain);
      std::vector<ReducedFunctionalSettings> variants(n_steps == ranks.n_time_ranks() ? 8 : 6,
                                                      plain);
      variants[0].solver.sweeper = SweeperType::misdc_lagged;
      variants[1].solver.sweeper = SweeperType::misdc_newton;
      variants[2].solver.sweeper = SweeperType::implicit;
      variants[3].storage = WarmStartStorage::coarsest;
      for (std::size_t i = 4; i < variants.size(); ++i)
      {
        variants[i].strategy = i < 6 ? GradientStrategy::mixed : GradientStrategy::simultaneous;
        variants[i].warm_start = i % 2 == 0;
      }
      for (std::size_t i = 0; i < variants.size(); ++i)
      {
        const Gradients other(space, grid, variants[i]);
        BOOST_TEST(other.distance_to(reference) < 1e-9,
                   "variant " << i << ", " << n_steps << " steps");
        BOOST_TEST(relative_distance(other.functional, other.functional.adjoint(),
                                     reference.functional.adjoint()) < 1e-9);
      }
    }
  };
  for_all_problems(ranks, check);
}

BOOST_AUTO_TEST_CASE(every_strategy_announces_the_same_steps)
{
  const SpaceTimeCommunicator ranks(MPI_COMM_WORLD);
  const auto space = interval(ranks, false, {});
  const auto announced = [&](const GradientStrategy strategy)
  {
    ReducedFunctionalSettings settings{time_settings(NodeFamily::radau, {2, 3})};
    settings.strategy = strategy;
    ReducedFunctional<DistributedVector> functional(
      {ranks, 0, 0.3, ranks.n_time_ranks()},
      tracking_problem(*space, sample(*space, two_waves), two_waves, 0.1), settings);
    std::vector<double> values;
    functional.state_solver().after_step = functional.adjoint_solver().after_step =
      [&](unsigned int, const double time, const DistributedVector &y)
    { values.push_back(time + y.l2_norm()); };
    auto control = functional.zero_control();
    functional.value(control);
    functional.gradient_in_place(control);
    return values;
  };
  const std::vector<double> plain = announced(GradientStrategy::state_then_adjoint);
  BOOST_TEST(plain.size() == 2);
  for (const GradientStrategy strategy : {GradientStrategy::mixed, GradientStrategy::simultaneous})
    BOOST_TEST(announced(strategy) == plain, boost::test_tools::tolerance(1e-10)
                                               << boost::test_tools::per_element());
}

BOOST_AUTO_TEST_CASE(a_guess_from_the_coarsest_level_beats_a_cold_start_on_any_ranks)
{
  const SpaceTimeCommunicator ranks(MPI_COMM_WORLD);
  const auto space = interval(ranks, false, {});
  ReducedFunctionalSettings settings{time_settings(NodeFamily::lobatto, {3, 3})};
  settings.storage = WarmStartStorage::coarsest;
  Gradients gradients(*space, {ranks, 0, 0.6, 6}, settings);
  // The coarse level resolves this problem, so the same solve again starts from its solution.
  gradients.functional.adjoint_solver().after_iteration = [](const IterationReport &report)
  { BOOST_TEST(report.residual < 1e-10); };
  auto control = sample(gradients.functional, *space, two_waves);
  gradients.functional.gradient_in_place(control);
}

BOOST_AUTO_TEST_CASE(the_exponential_differs_by_the_error_of_the_inner_nodes)
{
  // With M nodes, that error has order M backward on Radau nodes, and M + 1 on Lobatto nodes.
  const SpaceTimeCommunicator ranks(MPI_COMM_WORLD);
  for (const bool elements : {false, true})
    for (const auto &[family, order] :
         {std::pair{NodeFamily::radau, 3.}, {NodeFamily::lobatto, 4.}})
    {
      const auto space = interval(ranks, elements, {});
      ReducedFunctionalSettings plain{time_settings(family, {2, 3})}, mixed = plain;
      mixed.strategy = GradientStrategy::mixed;
      mixed.defect = DefectPropagation::exponential;
      std::vector<double> differences;
      for (const unsigned int n_steps : {8, 16})
      {
        const TimeGrid grid(ranks, 0, 1, n_steps);
        differences.push_back(Gradients(*space, grid, mixed).distance_to({*space, grid, plain}));
      }
      BOOST_TEST(std::abs(std::log2(differences[0] / differences[1]) - order) < 0.15);
    }
}

BOOST_AUTO_TEST_CASE(the_krylov_space_does_not_grow_with_refinement)
{
  const SpaceTimeCommunicator ranks(MPI_COMM_SELF);
  for (const DefectPropagation kind :
       {DefectPropagation::collocation, DefectPropagation::exponential})
  {
    std::vector<unsigned int> dimensions;
    for (const unsigned int refinements : {7, 11})
    {
      const auto space = interval(ranks, true, {}, refinements);
      const auto jump = [](const Position &x, double) { return x[0] < 2 ? 1. : 0.; };
      auto problem = tracking_problem(*space, sample(*space, two_waves), jump, 0.1, 1);
      auto &solve = problem.state.equations.back().linearization.solve_transposed;
      // On one step of length 1, only the Krylov space uses this shift.
      solve = [&count = dimensions.emplace_back(0),
               solve](const TimePoint &point, const DistributedVector &state, const double gamma,
                      const DistributedVector &rhs, DistributedVector &p, const double tolerance)
      {
        count += gamma == 0.1 ? 1 : 0;
        solve(point, state, gamma, rhs, p, tolerance);
      };
      ReducedFunctionalSettings settings{time_settings(NodeFamily::radau, {3, 3}, 1e-8)};
      settings.strategy = GradientStrategy::mixed;
      settings.defect = kind;
      ReducedFunctional<DistributedVector> functional({ranks, 0, 1, 1}, problem, settings);
      auto control = functional.zero_control();
      functional.value(control);
      functional.gradient_in_place(control);
    }
    BOOST_TEST(dimensions[0] > 5);
    BOOST_TEST(dimensions[1] <= dimensions[0] + 2);
  }
}

BOOST_AUTO_TEST_CASE(the_sequential_references_converge_with_their_orders)
{
  const SpaceTimeCommunicator ranks(MPI_COMM_SELF);
  const TimeGrid grid(ranks, 0, 0.6, 3);
  const auto check = [&](const Discretization &space, ReducedFunctionalSettings settings)
  {
    // The same nodes' polynomials carry the data, so that the substeps alone decide the error.
    settings.solver.nodes = {2, 2};
    for (const auto &[integrator, order] :
         {std::pair{Integrator::imex_euler, 1.}, {Integrator::ark4, 4.}})
    {
      settings.solver.integrator = integrator;
      const auto with = [&](const unsigned int substeps)
      {
        settings.solver.substeps = substeps;
        return Gradients(space, grid, settings);
      };
      const Gradients middle = with(12);
      const double observed = std::log2(with(6).distance_to(middle) / with(24).distance_to(middle));
      BOOST_TEST(std::abs(observed - order) < 0.3);
    }
    settings.solver.nodes = {3, 7};
    const Gradients ark4(space, grid, settings);
    BOOST_TEST(
      ark4.distance_to({space, grid, {time_settings(settings.solver.node_family, {3, 7}, 1e-12)}}) <
      1e-6);
  };
  for_all_problems(ranks, check);
}

BOOST_AUTO_TEST_SUITE_END()
