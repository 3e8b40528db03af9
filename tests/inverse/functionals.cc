#include <pintoc/inverse/parameter_functional.h>
#include <pintoc/optimization/taylor_test.h>
#include <pintoc/space/unknowns.h>

#include "support/checks.h"
#include "support/problems.h"

using namespace pintoc;
using namespace pintoc::testing;

BOOST_AUTO_TEST_SUITE(inverse)

BOOST_AUTO_TEST_CASE(constants_of_an_equation_of_ones_own)
{
  const TimeGrid grid(SpaceTimeCommunicator(MPI_COMM_WORLD), 0, 2, 24);
  const auto decay = [](const Small &constants)
  {
    Equation<Small> equation = scalar_equation(constants[0]);
    equation.linearization.implicit_product =
      [rate = constants[0]](const TimePoint &, const Small &, const Small &z, Small &result)
    { result[0] = rate * z[0]; };
    equation.linearization.solve =
      [solve = equation.solve_implicit](const TimePoint &point, const Small &, const double gamma,
                                        const Small &rhs, Small &z, const double tolerance)
    { solve(point, gamma, rhs, z, tolerance); };
    return Model<Small>{equation, scalar(constants[1])};
  };
  std::vector<Reading> readings;
  for (const double time : {0., 0.37, 1., 1.41, 2.})
    readings.push_back({time, 0, 3 * std::exp(-0.7 * time), 0.1});
  Objective<Small> objective;
  objective.sensor_term.readings = std::make_shared<std::vector<Reading>>(readings);
  objective.sensor_term.sensors = {
    [](const Small &y, const std::vector<unsigned int> &chosen, double *values)
    { std::fill_n(values, chosen.size(), y[0]); },
    [](const std::vector<unsigned int> &chosen, const double *weights, Small &result)
    { result[0] += chosen.empty() ? 0 : *weights; }};

  for (const std::size_t stored : {0, 14})
  {
    ParameterFunctional<Small> fit(grid, decay, objective,
                                   {time_settings(NodeFamily::radau, {3}), true, stored});
    Small constants({-2, 1});
    OptimizerMemory<Small> memory;
    BOOST_TEST(
      (LevenbergMarquardt().minimize(fit, constants, memory).status == OptimizerStatus::converged));
    BOOST_TEST((fit.n_segments() > 1) == (stored > 0));
    BOOST_TEST(constants[0] == -0.7, boost::test_tools::tolerance(1e-7));
    BOOST_TEST(constants[1] == 3, boost::test_tools::tolerance(1e-7));
    for (std::size_t i = 0; i < readings.size(); ++i)
      BOOST_TEST(std::abs(fit.sensitivities(0)[i] - readings[i].time * readings[i].value) < 1e-5);
  }
}

/// A source or an initial state in Nagumo's equation, seen by two sensors and through a target.
struct NagumoFit
{
  NagumoFit() : objective(tracking_problem(space, known.initial_state, front, 0.1, 2).objective)
  {
    objective.sensor_term = {space.sensors({Site{{1.3}}, Site{{4.1}}}),
                             std::make_shared<std::vector<Reading>>(std::vector<Reading>{
                               {0, 0, 1, 0.5}, {0.33, 1, 0.2, 1}, {0.5, 0, 2, 1}, {1, 1, 0.7, 2}})};
    objective.control_terms = {smoothness_term(space, weights, 0.05)};
  }

  const SpaceTimeCommunicator ranks = SpaceTimeCommunicator(MPI_COMM_WORLD);
  const TimeGrid grid = TimeGrid(ranks, 0, 1, 40);
  const SpectralBackend space = nagumo_backend(ranks, {{16}});
  const std::vector<double> weights = space.point_weights(ScalarField::constant(1));
  const Model<DistributedVector> known{space.hierarchy(), sample(space, front)};
  Objective<DistributedVector> objective;
};

BOOST_FIXTURE_TEST_CASE(fields_have_exact_gradients_however_few_states_are_stored, NagumoFit)
{
  for (const auto make_unknown : {unknown_source, unknown_initial_state})
  {
    std::vector<DistributedVector> gradients, products;
    for (const std::size_t stored : {0, 30, 15})
    {
      FieldFunctional<DistributedVector> misfit(
        grid, make_unknown(space, weights, known), objective,
        {time_settings(NodeFamily::radau, {3}), true, stored});
      DistributedVector point = misfit.zero(), direction = point;
      for (unsigned int i = 0; i < point.size(); ++i)
      {
        point[i] = 0.2 * std::cos(i);
        direction[i] = 1 + std::sin(0.5 * i);
      }
      misfit.value(point);
      misfit.gradient(point, gradients.emplace_back(point));
      misfit.hessian_product(direction, products.emplace_back(point), Hessian::gauss_newton);
      BOOST_TEST(distance(gradients.back(), gradients[0]) < 1e-10 * gradients[0].l2_norm());
      BOOST_TEST(distance(products.back(), products[0]) < 1e-10 * products[0].l2_norm());
      if (stored == 0)
        BOOST_TEST(taylor_test(misfit, point, direction, 0.01, 4).back().order == 2,
                   boost::test_tools::tolerance(0.01));
    }
  }
}

BOOST_FIXTURE_TEST_CASE(what_cannot_be_done_is_named, NagumoFit)
{
  const auto evaluate = [&](const InverseSettings &settings)
  {
    FieldFunctional<DistributedVector> misfit(grid, unknown_source(space, weights, known),
                                              objective, settings);
    misfit.value(misfit.zero());
  };
  check_refusal<ExcInput>("node_family",
                          [&] { evaluate({time_settings(NodeFamily::lobatto, {3})}); });
  check_refusal<ExcInput>("max_stored_states", [&] { evaluate({{}, true, 3}); });
  check_refusal<ExcInput>("outside", [&] { space.sensors({Site{{6.5}}}); });
  objective.sensor_term.readings =
    std::make_shared<std::vector<Reading>>(std::vector<Reading>{{1.5, 0, 1, 1}});
  check_refusal<ExcInput>("1.5", [&] { evaluate({}); });
}

BOOST_AUTO_TEST_SUITE_END()
