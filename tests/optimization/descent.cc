#include <pintoc/internal/optimization/line_search.h>
#include <pintoc/optimization/optimizer.h>
#include <pintoc/optimization/taylor_test.h>

#include <deal.II/lac/vector.h>

#include "support/checks.h"

#include <random>

using namespace pintoc;

namespace
{
using Vector = dealii::Vector<double>;

struct Formula : Functional<Vector>
{
  double value(const Vector &x) override { return f(x); }
  void gradient(const Vector &x, Vector &result) override { result = g(x); }
  double inner_product(const Vector &a, const Vector &b) const override { return a * b; }

  std::function<double(const Vector &)> f;
  std::function<Vector(const Vector &)> g;
};

/// The sum of (i + 1)^2 (x_i - 1)^2 / 2 over four coordinates.
Formula bowl()
{
  Formula formula;
  formula.g = [](const Vector &x) {
    return Vector{x[0] - 1, 4 * (x[1] - 1), 9 * (x[2] - 1), 16 * (x[3] - 1)};
  };
  formula.f = [g = formula.g](const Vector &x)
  {
    Vector offset = x;
    offset.add(-1);
    return 0.5 * (offset * g(x));
  };
  return formula;
}

constexpr std::array all_methods = {DescentMethod::steepest_descent, DescentMethod::fletcher_reeves,
                                    DescentMethod::polak_ribiere, DescentMethod::dai_yuan,
                                    DescentMethod::lbfgs};

OptimizerState minimize(Formula &formula, Vector &x, const DescentMethod method,
                        const LineSearch search = LineSearch::automatic,
                        const unsigned int max_iterations = 1000)
{
  return Optimizer<Vector>({method, search, max_iterations, 1e-11}).minimize(formula, x);
}

double distance_from_ones(Vector x)
{
  x.add(-1);
  return x.linfty_norm();
}
} // namespace

BOOST_AUTO_TEST_SUITE(optimization)

BOOST_AUTO_TEST_CASE(conjugate_gradients_cross_rosenbrocks_valley)
{
  Formula valley;
  valley.f = [](const Vector &x)
  { return 100 * std::pow(x[1] - x[0] * x[0], 2) + std::pow(1 - x[0], 2); };
  valley.g = [](const Vector &x) {
    return Vector{-400 * x[0] * (x[1] - x[0] * x[0]) - 2 * (1 - x[0]), 200 * (x[1] - x[0] * x[0])};
  };
  for (std::size_t i = 1; i < all_methods.size(); ++i)
  {
    Vector x{-1.2, 1.};
    const OptimizerState state = minimize(valley, x, all_methods[i]);
    BOOST_TEST((state.status == OptimizerStatus::converged));
    BOOST_TEST(state.iteration < 80);
    BOOST_TEST(distance_from_ones(x) < 1e-7);
  }
}

BOOST_AUTO_TEST_CASE(noise_in_the_values_does_not_stop_any_method)
{
  for (const DescentMethod method : all_methods)
    for (const LineSearch search : {LineSearch::armijo, LineSearch::strong_wolfe})
    {
      Formula noisy = bowl();
      noisy.f = [f = noisy.f, random = std::mt19937(7)](const Vector &x) mutable
      { return 1000 + f(x) + std::uniform_real_distribution<double>(-1e-9, 1e-9)(random); };
      Vector x(4);
      BOOST_TEST((minimize(noisy, x, method, search).status == OptimizerStatus::converged));
      BOOST_TEST(distance_from_ones(x) < 1e-9);
    }
}

BOOST_AUTO_TEST_CASE(a_trial_that_fails_is_shortened)
{
  for (const DescentMethod method : all_methods)
  {
    unsigned int failures = 0;
    Formula fenced = bowl();
    fenced.f = [&failures, f = fenced.f](const Vector &x)
    {
      failures += x[3] > 1.2 ? 1 : 0;
      AssertThrow(x[3] <= 1.2, ExcSolveFailed("diverged"));
      return 100 + f(x);
    };
    Vector x(4);
    BOOST_TEST((minimize(fenced, x, method).status == OptimizerStatus::converged));
    BOOST_TEST(failures > 0);
    BOOST_TEST(distance_from_ones(x) < 1e-9);
  }
}

BOOST_AUTO_TEST_CASE(a_functional_that_fails_all_around_stalls_at_the_start)
{
  Formula trap = bowl();
  trap.f = [f = trap.f](const Vector &x)
  {
    AssertThrow(x.all_zero(), ExcSolveFailed("diverged"));
    return f(x);
  };
  for (const DescentMethod method : all_methods)
  {
    Vector x(4);
    const OptimizerState state = minimize(trap, x, method);
    BOOST_TEST((state.status == OptimizerStatus::stalled));
    BOOST_TEST(state.trial_failure == "diverged");
    BOOST_TEST(state.value == 15);
    BOOST_TEST(x.all_zero());
  }
}

BOOST_AUTO_TEST_CASE(armijo_takes_the_first_power_of_two_that_decreases)
{
  // Along -g from 0 the bowl is 15 - 354 a + 2445 a^2: it rises at a = 1/4 and falls at 1/8.
  Formula formula = bowl();
  Vector x(4);
  const OptimizerState state = minimize(formula, x, all_methods[0], LineSearch::armijo, 1);
  BOOST_TEST((state.status == OptimizerStatus::iteration_limit));
  BOOST_TEST(state.step == 0.125);
  BOOST_TEST(state.trials == 4);
  BOOST_TEST(state.value == 15 - 354. / 8 + 2445. / 64);
}

BOOST_AUTO_TEST_CASE(the_wolfe_search_meets_both_conditions_from_any_first_step)
{
  const auto value = [](const double a) { return -a / (a * a + 2); };
  const auto slope = [](const double a) { return (a * a - 2) / std::pow(a * a + 2, 2); };
  for (const double first : {1e-6, 1e-3, 0.1, 10., 1e3})
  {
    double latest = 0;
    const internal::Line line{0,
                              -0.5,
                              0,
                              false,
                              [&](const double a) { return value(latest = a); },
                              [&] { return slope(latest); }};
    const double step = internal::strong_wolfe_search(line, first, 0.1).value().step;
    BOOST_TEST(step == latest);
    BOOST_TEST(value(step) <= -0.5e-4 * step);
    BOOST_TEST(std::abs(slope(step)) <= 0.05);
  }
}

BOOST_AUTO_TEST_CASE(the_taylor_test_tells_a_right_gradient_from_a_wrong_one)
{
  Formula formula = bowl();
  const Vector x(4), direction{1., 2., 0., -1.};
  BOOST_TEST(std::abs(taylor_test(formula, x, direction, 1e-3).back().order - 2) < 1e-3);
  formula.g = [g = formula.g](const Vector &point)
  {
    Vector wrong = g(point);
    wrong[1] *= 1.1;
    return wrong;
  };
  BOOST_TEST(std::abs(taylor_test(formula, x, direction, 1e-3).back().order - 1) < 1e-2);
}

BOOST_AUTO_TEST_CASE(steepest_descent_in_two_points_takes_the_same_steps)
{
  struct Lean : Formula
  {
    bool keeps_result_on_failure() const override { return true; }
  };
  for (const unsigned int iterations : {7, 1000})
  {
    Formula plain = bowl();
    plain.f = [f = plain.f](const Vector &x) { return 1 + f(x); };
    Lean lean;
    lean.f = plain.f;
    lean.g = plain.g;
    Vector x(4), y(4);
    const auto descend = [&](Formula &formula, Vector &point)
    {
      return minimize(formula, point, DescentMethod::steepest_descent, LineSearch::armijo,
                      iterations)
        .iteration;
    };
    BOOST_TEST(descend(plain, x) == descend(lean, y));
    BOOST_TEST((x -= y).l2_norm() < 1e-12);
  }
}

BOOST_AUTO_TEST_SUITE_END()
