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

/// The chain's quadratic part, with @p extra added to the diagonal.
struct StifferChain : Chain
{
  StifferChain(const unsigned int n, const double extra) : extra(extra) { load.reinit(n); }

  void hessian_product(const Point &x, Point &result, const Hessian kind) override
  {
    Chain::hessian_product(x, result, kind);
    result.add(extra, x);
  }

  double extra;
};

BOOST_FIXTURE_TEST_CASE(a_good_model_saves_evaluations_and_a_bad_one_is_given_up, KnownOptimum)
{
  const auto evaluations = [&](Functional<Chain::Point> *model)
  {
    auto solver = optimizer(DescentMethod::lbfgs);
    solver.coarse_model = model;
    Chain::Point x(n);
    chain.values_left = 0;
    BOOST_TEST((solver.minimize(chain, x).status == OptimizerStatus::converged));
    BOOST_TEST((x -= optimum).linfty_norm() < 1e-8);
    return -chain.values_left;
  };
  StifferChain good(n, 1e-3), too_stiff(n, 50), concave(n, -3);
  const int plain = evaluations(nullptr);
  BOOST_TEST(evaluations(&good) < plain / 3);
  BOOST_TEST(evaluations(&too_stiff) < 2 * plain);
  BOOST_TEST(evaluations(&concave) < 2 * plain);
}

BOOST_FIXTURE_TEST_CASE(on_a_quadratic_lbfgs_ends_after_as_many_steps_as_there_are_unknowns,
                        KnownOptimum)
{
  // With exact line searches, L-BFGS makes the iterates of conjugate gradients.
  constexpr unsigned int size = 12;
  chain.load.reinit(size);
  Chain::Point solution(size), x(size);
  for (unsigned int i = 0; i < size; ++i)
    solution[i] = std::sin(i * i);
  chain.hessian_product(solution, chain.load, Hessian::exact);
  Optimizer<Chain::Point> solver({DescentMethod::lbfgs, LineSearch::automatic, 100, 1e-9});
  solver.is_quadratic = true;
  BOOST_TEST(solver.minimize(chain, x).iteration == size);
  BOOST_TEST((x -= solution).linfty_norm() < 1e-9);
  BOOST_TEST(-chain.values_left <= static_cast<int>(size) + 5);
}

BOOST_FIXTURE_TEST_CASE(crossed_bounds_are_refused, KnownOptimum)
{
  auto solver = optimizer(DescentMethod::lbfgs);
  (*solver.lower_bound)[5] = 3;
  testing::check_refusal<ExcInput>("Optimizer::lower_bound",
                                   [&] { solver.minimize(chain, optimum); });
}

BOOST_AUTO_TEST_SUITE_END()
