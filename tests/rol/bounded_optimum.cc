#include <pintoc/optimization/optimizer.h>
#include <pintoc/rol/adaptors.h>
#include <pintoc/space/actuator.h>

#include <ROL_Bounds.hpp>
#include <ROL_TypeB_LinMoreAlgorithm.hpp>

#include "support/checks.h"
#include "support/problems.h"

using namespace pintoc;
using namespace pintoc::testing;

BOOST_AUTO_TEST_SUITE(rol)

/// A bounded Nagumo problem on a square: on 1 x 1 ranks, or on 2 x 2.
struct BoundedProblem
{
  using Control = Trajectory<DistributedVector>;
  using Vector = RolVector<DistributedVector>;

  explicit BoundedProblem(MPI_Comm job = MPI_COMM_WORLD)
    : ranks(job, dealii::Utilities::MPI::n_mpi_processes(job) == 4 ? 2 : 1)
  {
  }

  ControlProblem<DistributedVector> problem() const
  {
    const auto target = [](const Position &x, const double t)
    { return t * std::cos(x[0]) * (1 + x[1]); };
    auto result = tracking_problem(space, sample(space, target), target, 0.05);
    result.control = actuator->control_space();
    return result;
  }

  Control constant(const double value) const
  {
    Vector vector(functional, functional.zero_control());
    vector.setScalar(value);
    return vector.control;
  }

  double minimize_with_pintoc(Control &control)
  {
    Optimizer<Control> optimizer({DescentMethod::lbfgs, LineSearch::automatic, 200, 1e-9});
    optimizer.lower_bound = constant(-1);
    optimizer.upper_bound = constant(1.5);
    return optimizer.minimize(functional, control).value;
  }

  SpaceTimeCommunicator ranks;
  SpectralBackend space{
    ranks, {{3, 1}, {}, BoundaryType::neumann}, 0.5, Reaction::nagumo(1), {{{4}, {8}}}};
  std::unique_ptr<Actuator> actuator =
    pointwise_actuator(space, space.point_weights(ScalarField::constant(1)));
  ReducedFunctional<DistributedVector> functional{
    {ranks, 0, 1, 5}, problem(), {time_settings(NodeFamily::radau, {2, 2})}};
};

BOOST_FIXTURE_TEST_CASE(reductions_see_all_ranks, BoundedProblem)
{
  Vector vector(functional, constant(2));
  BOOST_TEST(vector.dimension() == 64 * 5 * 2);
  BOOST_TEST(vector.dot(vector) == 4. * 3, boost::test_tools::tolerance(1e-13));
  if (functional.time_grid().owns(3) && ranks.space_rank() + 1 == ranks.n_space_ranks())
    vector.control(3, 1).local_element(0) = -5;
  BOOST_TEST(vector.reduce(ROL::Elementwise::ReductionMin<double>()) == -5);
  BOOST_TEST(vector.reduce(ROL::Elementwise::ReductionSum<double>()) == 2 * 640 - 7);
}

BOOST_FIXTURE_TEST_CASE(rol_finds_the_same_bounded_optimum, BoundedProblem)
{
  Vector x(functional, functional.zero_control());
  RolObjective<DistributedVector> objective(functional);
  ROL::Bounds<double> bounds(ROL::makePtr<Vector>(functional, constant(-1)),
                             ROL::makePtr<Vector>(functional, constant(1.5)));
  ROL::ParameterList parameters;
  parameters.sublist("Status Test").set("Gradient Tolerance", 1e-9);
  ROL::TypeB::LinMoreAlgorithm<double> algorithm(parameters);
  std::ostringstream log;
  algorithm.run(x, x, objective, bounds, log);
  BOOST_TEST(algorithm.getState()->gnorm < 1e-7);
  BOOST_TEST(x.reduce(ROL::Elementwise::ReductionMin<double>()) == -1);
  BOOST_TEST(x.reduce(ROL::Elementwise::ReductionMax<double>()) == 1.5);

  Control control = functional.zero_control();
  minimize_with_pintoc(control);
  BOOST_TEST(relative_distance(functional, control, x.control) < 1e-6);

  BoundedProblem alone(MPI_COMM_SELF);
  Control whole = alone.functional.zero_control();
  BOOST_TEST(algorithm.getState()->value == alone.minimize_with_pintoc(whole),
             boost::test_tools::tolerance(1e-11));
}

BOOST_AUTO_TEST_SUITE_END()
