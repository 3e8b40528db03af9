#include <pintoc/fem/finite_element_backend.h>
#include <pintoc/internal/base/kernels.h>

#include <deal.II/grid/grid_generator.h>

#include "support/problems.h"

#include <complex>

using namespace pintoc;
using namespace pintoc::testing;

namespace
{
SpaceTimeCommunicator one_space_group()
{
  return SpaceTimeCommunicator(MPI_COMM_WORLD,
                               dealii::Utilities::MPI::n_mpi_processes(MPI_COMM_WORLD));
}

/// With a periodic pair, Dirichlet values, hanging nodes and a diffusivity that varies.
template <int dim>
FiniteElementProblem<dim> mixed_box()
{
  FiniteElementProblem<dim> problem;
  problem.mesh = box_mesh<dim>({std::vector<double>(dim, 1.)}, std::vector<unsigned int>(dim, 2));
  problem.boundary.periodic = {{0, 1}};
  if (dim > 1)
    problem.boundary.dirichlet[2] = {};
  problem.boundary.elsewhere = BoundaryType::neumann;
  problem.diffusivity = {[](const Position &x, double) { return 1 + 5 * x[0]; }, true, false};
  problem.refined_region = {[](const Position &x, double) { return 0.1 - x[0] - x[1] - x[2]; },
                            true, false};
  return problem;
}

/// The relative residual of a solve, by the products with M and K.
double residual_of_solve(const Discretization &space, const std::complex<double> gamma)
{
  const Equation<DistributedVector> equation = space.hierarchy().equations.back();
  const auto jagged = [](const Position &x, const double seed)
  { return std::sin(seed + 1e3 * (x[0] * x[0] + 1.7 * x[1] + 2.3 * x[2] * x[2])); };
  std::array<DistributedVector, 2> b = {sample(space, jagged, 0), sample(space, jagged, 1)};
  b[1] *= gamma.imag() == 0 ? 0 : 1;
  for (DistributedVector &part : b)
    equation.apply_mass(DistributedVector(part), part);
  const double size = b[0].l2_norm();

  std::array<DistributedVector, 2> x = b;
  equation.direct.solve(gamma, x[0], x[1], 1e-12);
  DistributedVector term = b[0];
  for (unsigned int part = 0; part < 2; ++part)
  {
    equation.apply_mass(x[part], term);
    b[part] -= term;
    equation.implicit_function({}, x[part], term);
    b[part].add(gamma.real(), term);
    b[1 - part].add(part == 0 ? gamma.imag() : -gamma.imag(), term);
  }
  return std::hypot(b[0].l2_norm(), b[1].l2_norm()) / size;
}

template <int dim>
void check_solvers(const FiniteElementProblem<dim> &problem, FiniteElementSettings settings)
{
  for (const LinearSolver solver :
       {LinearSolver::direct, LinearSolver::multigrid, LinearSolver::amg})
  {
    settings.solver = solver;
    const FiniteElementBackend<dim> space(one_space_group(), problem, settings);
    for (const std::complex<double> gamma : {std::complex(0.01, 0.), std::complex(0.004, 0.008)})
      BOOST_TEST(residual_of_solve(space, gamma) < 1e-10);
  }
}
} // namespace

BOOST_AUTO_TEST_SUITE(solvers)

BOOST_AUTO_TEST_CASE(real_and_complex_shifts_are_solved_on_any_mesh)
{
  check_solvers(mixed_box<1>(), {{4}, {3}, 2});
  check_solvers(mixed_box<2>(), {{4}, {2}, 1});
  check_solvers(mixed_box<2>(), {{0}, {1}, 0});
  check_solvers(mixed_box<3>(), {{1}, {2}, 1});

  FiniteElementProblem<2> disk;
  disk.mesh = [](dealii::Triangulation<2> &mesh) { dealii::GridGenerator::hyper_ball(mesh); };
  disk.boundary.elsewhere = BoundaryType::dirichlet;
  check_solvers(disk, {{3}, {3}});
}

BOOST_AUTO_TEST_CASE(a_factorization_works_with_any_instruction_set)
{
  const unsigned int widest = internal::kernels::lane_count;
  for (; internal::kernels::lane_count >= 2; internal::kernels::lane_count /= 2)
    BOOST_TEST(residual_of_solve(FiniteElementBackend<2>(one_space_group(), mixed_box<2>(),
                                                         {{4}, {2}, 0, LinearSolver::direct}),
                                 {0.004, 0.008}) < 1e-12);
  internal::kernels::lane_count = widest;
}

BOOST_AUTO_TEST_CASE(a_direct_step_keeps_a_polynomial_with_moving_dirichlet_values)
{
  // y = t + x^2 / 4 + x_2^2 / 4 solves the heat equation, and lies in the discrete space.
  const auto exact = [](const Position &x, const double t)
  { return t + (x[0] * x[0] + x[1] * x[1]) / 4; };
  FiniteElementProblem<2> problem;
  problem.mesh = box_mesh<2>({{1, 1}});
  for (const unsigned int id : {0, 1, 2, 3})
    problem.boundary.dirichlet[id] = {exact};
  const SpaceTimeCommunicator all_in_time(MPI_COMM_WORLD);
  for (const SpaceTimeCommunicator &ranks : {one_space_group(), all_in_time})
    for (const LinearSolver solver : {LinearSolver::direct, LinearSolver::multigrid})
    {
      const FiniteElementBackend<2> space(ranks, problem, {{1, 3}, {2}, 0, solver});
      PfasstSettings settings = time_settings(NodeFamily::radau, {2, 3}, 1e-12);
      settings.integrator = Integrator::direct;
      DistributedVector y = sample(space, exact, 0);
      Pfasst<DistributedVector>({ranks, 0, 0.1, 7, StepOwnership::Pattern::blocks},
                                space.hierarchy(), settings)
        .solve(y);
      BOOST_TEST(distance(y, sample(space, exact, 0.1)) < 1e-10);
    }
}

BOOST_AUTO_TEST_CASE(state_and_adjoint_share_one_real_and_one_complex_factorization)
{
  const SpaceTimeCommunicator ranks = one_space_group();
  const FiniteElementBackend<2> space(ranks, mixed_box<2>(), {{1}, {2}});
  ReducedFunctionalSettings settings;
  settings.solver.integrator = Integrator::direct;
  ReducedFunctional<DistributedVector> functional(
    {ranks, 0, 1, 4}, tracking_problem(space, sample(space, front), front, 1), settings);
  Trajectory<DistributedVector> u = functional.zero_control(), gradient;
  functional.value(u);
  functional.gradient(u, gradient);
  functional.hessian_product(gradient, u, Hessian::exact);
  BOOST_TEST(space.n_solver_setups() == 2U);
  BOOST_TEST(functional.adjoint_solver().statistics().iterations == 4U);
}

BOOST_AUTO_TEST_SUITE_END()
