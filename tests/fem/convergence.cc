#include <pintoc/fem/finite_element_backend.h>
#include <pintoc/optimization/optimizer.h>

#include <deal.II/base/function.h>
#include <deal.II/base/quadrature_lib.h>
#include <deal.II/dofs/dof_handler.h>
#include <deal.II/numerics/vector_tools_integrate_difference.h>

#include "support/checks.h"
#include "support/problems.h"

using namespace pintoc;
using namespace pintoc::testing;

namespace
{
/// The L^2 errors of state and control at t = 1/2, where u = (t - 1) sin x sin y sin z / lambda.
template <int dim>
std::pair<double, double> errors_at_optimum(const SpaceTimeCommunicator &ranks,
                                            const unsigned int degree,
                                            const unsigned int refinements)
{
  constexpr double lambda = 0.1, k = dim;
  const auto times_mode = [](const std::function<double(double)> &amplitude)
  {
    return [amplitude](const Position &x, const double t)
    {
      return amplitude(t) * std::accumulate(x.begin(), x.begin() + dim, 1.,
                                            [](double p, double c) { return p * std::sin(c); });
    };
  };
  const auto state = [](const double t) { return (t - 1 - 1 / k) / (k * lambda); };
  const auto target = times_mode([&](const double t) { return state(t) + k * (t - 1) - 1; });

  FiniteElementProblem<dim> problem;
  problem.mesh = box_mesh<dim>({std::vector<double>(dim, M_PI)});
  problem.boundary.elsewhere = BoundaryType::dirichlet;
  const FiniteElementBackend<dim> space(ranks, problem, {{refinements - 1, refinements}, {degree}});
  ReducedFunctional<DistributedVector> functional(
    {ranks, 0, 1, 2}, tracking_problem(space, sample(space, times_mode(state)), target, lambda),
    {time_settings(NodeFamily::radau, {2, 2}, 1e-12)});
  auto control = functional.zero_control();
  OptimizerSettings settings;
  settings.gradient_tolerance = 1e-11;
  const OptimizerState result =
    Optimizer<decltype(control)>(settings).minimize(functional, control);
  BOOST_TEST((result.status == OptimizerStatus::converged));

  const auto error = [&](const Trajectory<DistributedVector> &values, const auto &exact)
  {
    dealii::Vector<double> by_cell;
    const dealii::ScalarFunctionFromFunctionObject<dim> function(
      [&](const dealii::Point<dim> &point)
      {
        Position x{};
        for (unsigned int d = 0; d < dim; ++d)
          x[d] = point[d];
        return exact(x, 0.5);
      });
    if (ranks.time_rank() == 0)
      dealii::VectorTools::integrate_difference(
        space.dof_handler(), space.with_ghosts(values(0, 1)), function, by_cell,
        dealii::QGauss<dim>(degree + 2), dealii::VectorTools::L2_norm);
    return std::sqrt(dealii::Utilities::MPI::sum(by_cell.norm_sqr(), ranks.all()));
  };
  return {error(functional.state(), times_mode(state)),
          error(control, times_mode([](const double t) { return (t - 1) / lambda; }))};
}

template <int dim>
void check_orders(const unsigned int degree, const unsigned int refinements)
{
  const SpaceTimeCommunicator ranks(MPI_COMM_WORLD,
                                    dealii::Utilities::MPI::n_mpi_processes(MPI_COMM_WORLD));
  const auto coarse = errors_at_optimum<dim>(ranks, degree, refinements - 1);
  const auto fine = errors_at_optimum<dim>(ranks, degree, refinements);
  const double state = std::log2(coarse.first / fine.first);
  const double control = std::log2(coarse.second / fine.second);
  BOOST_TEST_MESSAGE(dim << "D, Q" << degree << ": orders " << state << " and " << control);
  BOOST_TEST(std::abs(state - degree - 1) < 0.25);
  BOOST_TEST(std::abs(control - degree - 1) < 0.25);
}
} // namespace

BOOST_AUTO_TEST_SUITE(fem)

BOOST_AUTO_TEST_CASE(state_and_control_converge_with_order_degree_plus_one)
{
  for (unsigned int degree = 1; degree <= 4; ++degree)
  {
    check_orders<1>(degree, 4);
    check_orders<2>(degree, degree == 1 ? 4 : 3);
  }
  check_orders<3>(1, 4);
  check_orders<3>(2, 3);
}

BOOST_AUTO_TEST_CASE(each_step_may_have_a_size_of_its_own)
{
  const SpaceTimeCommunicator ranks(MPI_COMM_WORLD);
  FiniteElementProblem<1> rod;
  rod.mesh = box_mesh<1>({{M_PI}});
  rod.boundary.elsewhere = BoundaryType::dirichlet;
  const FiniteElementBackend<1> space(ranks, rod, {{4}, {4}});
  // These are more shifts than a level keeps.
  std::vector<double> times;
  for (unsigned int j = 0; j <= 60; ++j)
    times.push_back(j * j / 3600.);
  const auto mode = [](const Position &x, const double t) { return std::exp(-t) * std::sin(x[0]); };
  Pfasst<DistributedVector> solver({ranks, times}, space.hierarchy());
  for (unsigned int repetition = 0; repetition < 2; ++repetition)
  {
    DistributedVector y = sample(space, mode);
    solver.solve(y);
    BOOST_TEST(distance(y, sample(space, mode, 1)) < 1e-7);
  }
}

BOOST_AUTO_TEST_SUITE_END()

BOOST_AUTO_TEST_SUITE(jobs)

BOOST_AUTO_TEST_CASE(two_jobs_run_side_by_side_on_halves_of_the_world)
{
  // One half splits time and the other space, on other meshes: no collective call could pair up.
  const unsigned int size = dealii::Utilities::MPI::n_mpi_processes(MPI_COMM_WORLD);
  const bool first = dealii::Utilities::MPI::this_mpi_process(MPI_COMM_WORLD) < size / 2;
  MPI_Comm half = MPI_COMM_NULL;
  MPI_Comm_split(MPI_COMM_WORLD, first ? 0 : 1, 0, &half);
  const SpaceTimeCommunicator ranks(half, first ? 1 : size - size / 2);
  MPI_Comm_free(&half);

  const auto solve = [first](const SpaceTimeCommunicator &communicator)
  {
    return first ? errors_at_optimum<2>(communicator, 2, 2)
                 : errors_at_optimum<3>(communicator, 1, 2);
  };
  BOOST_TEST(solve(ranks).second == solve(SpaceTimeCommunicator(MPI_COMM_SELF)).second,
             boost::test_tools::tolerance(1e-5));
}

BOOST_AUTO_TEST_SUITE_END()
