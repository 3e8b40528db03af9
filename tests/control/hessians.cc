#include <pintoc/optimization/optimizer.h>
#include <pintoc/space/actuator.h>

#include "support/checks.h"
#include "support/problems.h"

using namespace pintoc;
using namespace pintoc::testing;

namespace
{
/// The Nagumo equation, linearized at a control that is far from optimal.
struct Linearized
{
  Linearized(const ReducedFunctionalSettings &settings, const double control_cost = 1e-2)
    : functional({ranks, 0, 1, 8},
                 tracking_problem(space, sample(space, front), front, control_cost, 1), settings),
      a(sample(functional, space,
               [](const Position &x, const double t) { return std::sin(x[0] + 3 * t); })),
      b(sample(functional, space,
               [](const Position &x, const double t) { return t + std::cos(2 * x[0]); }))
  {
    Trajectory<DistributedVector> gradient;
    functional.value(a);
    functional.gradient(a, gradient);
  }

  double form(const Trajectory<DistributedVector> &left, const Trajectory<DistributedVector> &right,
              const Hessian kind)
  {
    Trajectory<DistributedVector> product;
    functional.hessian_product(right, product, kind);
    return functional.inner_product(left, product);
  }

  SpaceTimeCommunicator ranks{MPI_COMM_WORLD};
  SpectralBackend space = nagumo_backend(ranks, {{16}, {32}});
  ReducedFunctional<DistributedVector> functional;
  Trajectory<DistributedVector> a, b;
};
} // namespace

BOOST_AUTO_TEST_SUITE(control)

BOOST_AUTO_TEST_CASE(hessians_are_symmetric_whatever_the_size_of_the_direction)
{
  ReducedFunctionalSettings settings{time_settings(NodeFamily::radau, {2, 3})};
  for (const WarmStartStorage storage : {WarmStartStorage::finest, WarmStartStorage::coarsest})
  {
    settings.storage = storage;
    Linearized problem(settings);
    problem.b *= 1e-20;
    for (const Hessian kind : {Hessian::exact, Hessian::gauss_newton})
      BOOST_TEST(problem.form(problem.a, problem.b, kind) ==
                   problem.form(problem.b, problem.a, kind),
                 boost::test_tools::tolerance(1e-10));
    BOOST_TEST(problem.form(problem.a, problem.a, Hessian::exact) !=
                 problem.form(problem.a, problem.a, Hessian::gauss_newton),
               boost::test_tools::tolerance(1e-3));
  }
}

BOOST_AUTO_TEST_CASE(the_preconditioner_is_symmetric_and_positive)
{
  Linearized problem({time_settings(NodeFamily::radau, {2, 3})}, 1e-6);
  auto image_a = problem.a, image_b = problem.b;
  problem.functional.precondition(image_a);
  problem.functional.precondition(image_b);
  BOOST_TEST(problem.functional.inner_product(image_a, problem.b) ==
               problem.functional.inner_product(problem.a, image_b),
             boost::test_tools::tolerance(1e-7));
  BOOST_TEST(problem.functional.inner_product(image_a, problem.a) > 0);
}

BOOST_AUTO_TEST_CASE(bounds_on_fourier_coefficients_are_refused)
{
  Linearized problem({time_settings(NodeFamily::radau, {2, 3})});
  Optimizer<Trajectory<DistributedVector>> optimizer;
  optimizer.lower_bound = problem.functional.zero_control();
  check_refusal<ExcInput>("point values",
                          [&] { optimizer.minimize(problem.functional, problem.a); });
}

BOOST_AUTO_TEST_SUITE_END()
