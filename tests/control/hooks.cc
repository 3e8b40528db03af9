#include "support/checks.h"
#include "support/problems.h"

#include <map>

using namespace pintoc;
using namespace pintoc::testing;

BOOST_AUTO_TEST_SUITE(control)

BOOST_AUTO_TEST_CASE(a_step_is_announced_and_prepared_before_the_equation_sees_it)
{
  for (const auto &[strategy, integrator] :
       {std::pair{GradientStrategy::state_then_adjoint, Integrator::pfasst},
        {GradientStrategy::mixed, Integrator::pfasst},
        {GradientStrategy::state_then_adjoint, Integrator::imex_euler}})
  {
    unsigned int announced = ~0U, n_calls = 0, n_surprises = 0;
    std::map<std::pair<unsigned int, unsigned int>, double> prepared_time;
    const auto see = [&](const TimePoint &point, const bool needs_preparation)
    {
      ++n_calls;
      if (point.step != announced ||
          (needs_preparation && prepared_time.at({point.level, point.node}) != point.time))
        ++n_surprises;
    };
    Equation<Small> equation = scalar_equation(-1);
    equation.implicit_is_linear = true;
    equation.source = [&](const TimePoint &point, Small &s)
    {
      see(point, false);
      s = 1;
    };
    equation.linearization.prepare = [&](const TimePoint &point, const Small &)
    {
      see(point, false);
      prepared_time[{point.level, point.node}] = point.time;
    };
    equation.linearization.implicit_transposed =
      [&](const TimePoint &point, const Small &, const Small &p, Small &result)
    {
      see(point, true);
      result.equ(-1, p);
    };
    equation.linearization.solve_transposed = [&](const TimePoint &point, const Small &,
                                                  const double gamma, const Small &rhs, Small &p,
                                                  double)
    {
      see(point, true);
      p.equ(1 / (1 + gamma), rhs);
    };

    ReducedFunctionalSettings settings{time_settings(NodeFamily::radau, {2, 3})};
    settings.strategy = strategy;
    settings.solver.integrator = integrator;
    const SpaceTimeCommunicator ranks(integrator == Integrator::pfasst ? MPI_COMM_WORLD
                                                                       : MPI_COMM_SELF);
    ReducedFunctional<Small> functional(
      {ranks, 0, 1, 6},
      {equation, scalar(1), {}, tracking_objective(equation, Tracking<Small>(), 1)}, settings);
    functional.state_solver().before_step =
      functional.adjoint_solver().before_step = [&](const unsigned int step) { announced = step; };
    Trajectory<Small> control = functional.zero_control();
    functional.expect_gradient();
    functional.value(control);
    functional.gradient_in_place(control);
    BOOST_TEST(n_calls > 0U);
    BOOST_TEST(n_surprises == 0U);
  }
}

BOOST_AUTO_TEST_CASE(each_solve_is_announced)
{
  const SpaceTimeCommunicator ranks(MPI_COMM_WORLD);
  const SpectralBackend space = nagumo_backend(ranks, {{16}, {32}});
  ReducedFunctionalSettings settings;
  settings.storage = WarmStartStorage::coarsest;
  ReducedFunctional<DistributedVector> functional(
    {ranks, 0, 1, 8}, tracking_problem(space, sample(space, front), front, 1e-2), settings);
  std::uint64_t n_announced = 0;
  functional.before_solve = [&] { ++n_announced; };
  Trajectory<DistributedVector> control = functional.zero_control(), gradient;
  functional.value(control);
  functional.gradient(control, gradient);
  functional.hessian_product(gradient, control, Hessian::exact);
  functional.precondition(gradient);
  BOOST_TEST(n_announced == 7U);
  BOOST_TEST(n_announced == functional.state_solver().statistics().solves +
                              functional.adjoint_solver().statistics().solves +
                              functional.auxiliary_statistics().solves);
}

BOOST_AUTO_TEST_SUITE_END()
