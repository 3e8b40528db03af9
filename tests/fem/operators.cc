#include <pintoc/fem/finite_element_backend.h>

#include "support/checks.h"
#include "support/layouts.h"
#include "support/problems.h"

using namespace pintoc;
using namespace pintoc::testing;

namespace
{
using Dimensions = std::tuple<std::integral_constant<int, 1>, std::integral_constant<int, 2>,
                              std::integral_constant<int, 3>>;

/// The unit cube, periodic in x, with cells that shrink towards a point on the periodic face.
template <int dim>
FiniteElementProblem<dim> graded_cube()
{
  FiniteElementProblem<dim> problem;
  problem.mesh = box_mesh<dim>({std::vector<double>(dim, 1.)}, std::vector<unsigned int>(dim, 2));
  problem.boundary.periodic = {{0, 1}};
  if (dim > 1)
    problem.boundary.dirichlet[2] = {};
  problem.boundary.elsewhere = BoundaryType::neumann;
  problem.refined_region = {[](const Position &x, double) { return 0.01 - x[0] - x[1] - x[2]; },
                            true, false};
  return problem;
}

double rough(const Position &x, const double seed)
{
  return x[1] * std::sin(1e3 * (seed + x[0] * x[0] + 1.7 * x[1] + 2.3 * x[2] * x[2])) +
         (x[1] + x[2] == 0 ? std::sin(1e2 * seed * x[0]) : 0);
}

/// A random function of the level's space that vanishes on the Dirichlet boundary, and M times it.
std::pair<DistributedVector, DistributedVector> random_pair(const Discretization &space,
                                                            const double seed)
{
  const Equation<DistributedVector> equation = space.hierarchy().equations.back();
  DistributedVector dual = sample(space, rough, seed);
  equation.apply_mass(sample(space, rough, seed), dual);
  DistributedVector primal = dual;
  space.invert_mass(primal);
  return {primal, dual};
}
} // namespace

BOOST_AUTO_TEST_SUITE(fem)
BOOST_AUTO_TEST_SUITE(operators)

BOOST_AUTO_TEST_CASE_TEMPLATE(transfers_nest_the_levels, Dimension, Dimensions)
{
  constexpr int dim = Dimension::value;
  const SpaceTimeCommunicator ranks = all_in_space();
  // By one refinement; by degree, with hanging nodes; by two refinements and degree at once.
  std::vector<FiniteElementSettings> hierarchies = {{{0, 1}, {2}}, {{0}, {1, 2}, 2}};
  if (dim < 3)
    hierarchies.push_back({{0, 2}, {3, 4}});
  for (const FiniteElementSettings &settings : hierarchies)
  {
    FiniteElementSettings coarse_settings = settings;
    coarse_settings.refinements.resize(1);
    coarse_settings.degrees.resize(1);
    const FiniteElementBackend<dim> coarse(ranks, graded_cube<dim>(), coarse_settings);
    const FiniteElementBackend<dim> fine(ranks, graded_cube<dim>(), settings);
    const Transfer<DistributedVector> transfer = fine.hierarchy().transfers[0];

    const DistributedVector a = random_pair(coarse, 1).first, b = random_pair(fine, 2).second;
    DistributedVector up = b, down = a;
    up = 0;
    transfer.prolongate_and_add(a, up);
    BOOST_TEST(fine.inner_product(up, up) == coarse.inner_product(a, a),
               boost::test_tools::tolerance(1e-12));
    transfer.restrict_solution(up, down);
    BOOST_TEST(distance(down, a) < 1e-12);
    transfer.restrict_residual(b, down);
    BOOST_TEST(std::abs(up * b - a * down) < 1e-14);
  }
}

BOOST_AUTO_TEST_CASE_TEMPLATE(coarsened_graded_meshes_give_the_galerkin_operators, Dimension,
                              Dimensions)
{
  constexpr int dim = Dimension::value;
  const FiniteElementBackend<dim> space(all_in_space(), graded_cube<dim>(),
                                        {{0, 1}, {dim == 3 ? 1 : 2}, 2});
  const Hierarchy<DistributedVector> levels = space.hierarchy();
  DistributedVector a, direct, up = random_pair(space, 3).first, product = up;
  levels.equations[0].reinit_vector(a);
  levels.transfers[0].restrict_solution(up, a);
  DistributedVector through_fine = direct = a;
  up = 0;
  levels.transfers[0].prolongate_and_add(a, up);

  levels.equations[0].implicit_function({}, a, direct);
  levels.equations[1].implicit_function({}, up, product);
  levels.transfers[0].restrict_residual(product, through_fine);
  BOOST_TEST(distance(direct, through_fine) < 1e-12 * direct.l2_norm());
}

BOOST_AUTO_TEST_CASE(each_shift_is_set_up_once)
{
  const SpaceTimeCommunicator ranks = all_in_space();
  for (const LinearSolver solver : {LinearSolver::direct, LinearSolver::amg})
  {
    FiniteElementProblem<2> problem = graded_cube<2>();
    problem.reaction = Reaction::nagumo(1);
    const FiniteElementBackend<2> space(ranks, problem, {{0, 1}, {1}, 1, solver});
    const auto wave = [](const Position &x, const double t) { return x[1] + t; };
    ReducedFunctional<DistributedVector> functional(
      {ranks, 0, 0.1, 2}, tracking_problem(space, sample(space, wave), wave, 0.1),
      {time_settings(NodeFamily::lobatto, {2, 3}, 1e-8)});
    for (unsigned int k = 0; k < 2; ++k)
    {
      auto control = functional.zero_control();
      functional.value(control);
      functional.gradient_in_place(control);
      // One shift on the coarse level and two on the fine, shared by state and adjoint.
      BOOST_TEST(space.n_solver_setups() == 3);
    }
  }
}

BOOST_AUTO_TEST_SUITE_END()
BOOST_AUTO_TEST_SUITE_END()
