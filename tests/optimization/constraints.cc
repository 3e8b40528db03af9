#include <pintoc/optimization/optimizer.h>

#include <deal.II/lac/vector.h>

#include "support/checks.h"

using namespace pintoc;

BOOST_AUTO_TEST_SUITE(optimization)

/// x.Ax / 2 - b.x with A = tridiag(-1, 2.01, -1), which is interrupted after so many values.
struct Chain : Functional<dealii::Vector<double>>
{
  using Point = dealii::Vector<double>;

  void hessian_product(const Point &x, Point &result, Hessian) override
  {
    for (unsigned int i = 0; i < x.size(); ++i)
      result[i] = 2.01 * x[i] - (i > 0 ? x[i - 1] : 0) - (i + 1 < x.size() ? x[i + 1] : 0);
  }
  void gradient(const Point &x, Point &result) override
  {
    hessian_product(x, result, Hessian::exact);
    result -= load;
  }
  double value(const Point &x) override
  {
    AssertThrow(--values_left != 0, ExcInterrupted("enough"));
    Point slope = x;
    gradient(x, slope);
    return 0.5 * (x * slope - x * load);
  }
  double inner_product(const Point &a, const Point &b) const override { return a * b; }

  Point load;
  int values_left = 0;
};

/// Chooses the load so that a clipped sine with a flat part is optimal in [-1, 2] with |x|_1 / 10.
struct KnownOptimum
{
  KnownOptimum()
  {
    chain.load.reinit(n);
    for (unsigned int i = 0; i < n; ++i)
      optimum[i] =
        std::abs(std::sin(0.2 * i)) < 0.3 ? 0 : std::clamp(3 * std::sin(0.2 * i), -1., 2.);
    chain.hessian_product(optimum, chain.load, Hessian::exact);
    for (unsigned int i = 0; i < n; ++i)
    {
      const double x = optimum[i];
      chain.load[i] += x == 0 ? 0.05 : std::copysign(x == -1 || x == 2 ? 0.3 : 0.1, x);
    }
  }

  static Optimizer<Chain::Point> optimizer(const DescentMethod method)
  {
    Optimizer<Chain::Point> result({method, LineSearch::automatic, 5000, 1e-10});
    result.lower_bound.emplace(n).add(-1);
    result.upper_bound.emplace(n).add(2);
    result.sparsity_cost = 0.1;
    return result;
  }

  static constexpr unsigned int n = 60;
  static constexpr std::array methods = {
    DescentMethod::steepest_descent, DescentMethod::fletcher_reeves, DescentMethod::polak_ribiere,
    DescentMethod::dai_yuan,         DescentMethod::lbfgs,           DescentMethod::newton_cg};
  Chain chain;
  Chain::Point optimum = Chain::Point(n);
};

BOOST_FIXTURE_TEST_CASE(bounds_and_zeros_are_met_exactly, KnownOptimum)
{
  for (const DescentMethod method : methods)
  {
    Chain::Point x(n);
    x.add(7);
    BOOST_TEST((optimizer(method).minimize(chain, x).status == OptimizerStatus::converged));
    for (unsigned int i = 0; i < n; ++i)
      BOOST_TEST(std::abs(x[i] - optimum[i]) <= (optimum[i] == std::round(optimum[i]) ? 0 : 1e-8));
  }
}

BOOST_FIXTURE_TEST_CASE(interruptions_at_any_evaluation_change_no_iterate, KnownOptimum)
{
  for (const DescentMethod method : methods)
  {
    std::vector<double> values;
    auto solver = optimizer(method);
    solver.after_iteration = [&](const OptimizerState &state, const Chain::Point &)
    { values.push_back(state.value); };
    Chain::Point x(n);
    solver.minimize(chain, x);
    const std::vector<double> undisturbed = std::exchange(values, {});

    x = 0;
    OptimizerMemory<Chain::Point> memory;
    int interruptions = 0;
    do
      chain.values_left = ++interruptions;
    while (solver.minimize(chain, x, memory).status == OptimizerStatus::interrupted);
    chain.values_left = 0;
    BOOST_TEST(interruptions > 3);
    BOOST_TEST(values == undisturbed, boost::test_tools::per_element());
  }
}

BOOST_FIXTURE_TEST_CASE(crossed_bounds_are_refused, KnownOptimum)
{
  auto solver = optimizer(DescentMethod::lbfgs);
  (*solver.lower_bound)[5] = 3;
  testing::check_refusal<ExcInput>("Optimizer::lower_bound",
                                   [&] { solver.minimize(chain, optimum); });
}

BOOST_AUTO_TEST_SUITE_END()
