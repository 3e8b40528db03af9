#include <pintoc/optimization/discrepancy.h>
#include <pintoc/optimization/least_squares.h>

#include "support/checks.h"

using namespace pintoc;

BOOST_AUTO_TEST_SUITE(optimization)

using Numbers = dealii::Vector<double>;

/// Rosenbrock's residuals 10 (y - x^2) and 1 - x, with y in a unit that is 1e9 times too large.
struct Valley : LeastSquares
{
  static Numbers residuals(const Numbers &at)
  {
    return Numbers({10 * (1e9 * at[1] - at[0] * at[0]), 1 - at[0]});
  }
  double value(const Numbers &at) override { return residuals(at).norm_sqr() / 2; }
  void gradient(const Numbers &at, Numbers &result) override
  {
    const std::array<double, 4> entries = {-20 * at[0], 1e10, -1, 0};
    const dealii::FullMatrix<double> jacobian(2, 2, entries.data());
    jacobian.Tvmult(result, residuals(at));
    jacobian.Tmmult(matrix, jacobian);
  }
  const dealii::FullMatrix<double> &gauss_newton_matrix() const override { return matrix; }
  std::optional<ErrorBounds> error_bounds() const override { return ErrorBounds{0, 0, 1e-24}; }

  dealii::FullMatrix<double> matrix = dealii::FullMatrix<double>(2);
};

BOOST_AUTO_TEST_CASE(levenberg_and_marquardt_follow_a_curved_valley_to_its_end_or_to_a_bound)
{
  for (const double limit : {HUGE_VAL, 0.5})
  {
    Valley valley;
    valley.upper_bound = Numbers({limit, HUGE_VAL});
    Numbers point({-1.2, 1e-9});
    OptimizerMemory<Numbers> memory;
    BOOST_TEST(
      (LevenbergMarquardt().minimize(valley, point, memory).status == OptimizerStatus::converged));
    const double x = std::min(1., limit);
    BOOST_TEST(point[0] == x, boost::test_tools::tolerance(1e-9));
    BOOST_TEST(1e9 * point[1] == x * x, boost::test_tools::tolerance(1e-5));
  }
}

BOOST_AUTO_TEST_CASE(uncertainty_inverts_what_it_can)
{
  // The first two have the inverse (2, -1; -1, 2) / 3, and only the sum of the others has an
  // effect.
  const std::array<double, 16> entries = {2, 1, 0, 0, 1, 2, 0, 0, 0, 0, 1, 1, 0, 0, 1, 1};
  const Uncertainty uncertainty(dealii::FullMatrix<double>(4, 4, entries.data()));
  BOOST_TEST(uncertainty.deviation(0) == std::sqrt(2. / 3), boost::test_tools::tolerance(1e-12));
  BOOST_TEST(uncertainty.correlation(0, 1) == -0.5, boost::test_tools::tolerance(1e-12));
  BOOST_TEST(!uncertainty.is_determined(2));
  BOOST_TEST(uncertainty.correlation(2, 3) == -1, boost::test_tools::tolerance(1e-6));
}

BOOST_AUTO_TEST_CASE(the_discrepancy_search_finds_a_root_or_says_why_not)
{
  using Verdict = DiscrepancySearch::Verdict;
  const auto search_for = [](const double floor, const double ceiling, const double scale)
  {
    std::map<std::string, double> memory;
    DiscrepancySearch search(memory, 100);
    Verdict verdict = Verdict::go_on;
    for (unsigned int round = 0; round < 25 && verdict == Verdict::go_on; ++round)
      verdict = search.judge(floor + (ceiling - floor) / std::pow(1 + scale / search.factor(), 2));
    return std::pair(verdict, search.factor());
  };
  for (const double scale : {1e-6, 1., 1e6})
  {
    const auto [verdict, factor] = search_for(0, 1e4, scale);
    BOOST_TEST((verdict == Verdict::met));
    BOOST_TEST(factor == scale / 9, boost::test_tools::tolerance(0.01));
  }
  BOOST_TEST((search_for(110, 1e4, 1).first == Verdict::levelled_off));
  BOOST_TEST((search_for(500, 1e4, 1).first == Verdict::always_above));
  BOOST_TEST((search_for(0, 50, 1).first == Verdict::always_below));
}

/// (x.x + 1000 sum_k (w_k.x)^2) / 2 - b.x with four waves w_k. Its regularization is the identity.
struct FewWaves : Functional<Numbers>
{
  static Numbers times_hessian(const Numbers &x)
  {
    Numbers result = x, wave(x.size());
    for (unsigned int k = 0; k < 4; ++k)
    {
      for (unsigned int i = 0; i < x.size(); ++i)
        wave[i] = std::cos(0.05 * k * i) / (1 + k * k);
      result.add(1e3 * (wave * x), wave);
    }
    return result;
  }
  double value(const Numbers &x) override { return x * times_hessian(x) / 2 - load * x; }
  void gradient(const Numbers &x, Numbers &result) override { (result = times_hessian(x)) -= load; }
  double inner_product(const Numbers &a, const Numbers &b) const override { return a * b; }
  std::optional<Regularization<Numbers>> regularization() override
  {
    return Regularization<Numbers>{[](const Numbers &x, Numbers &result) { result = x; },
                                   [](const double shift, Numbers &x) { x /= 1 + shift; }};
  }

  Numbers load;
};

BOOST_AUTO_TEST_CASE(the_low_rank_method_needs_few_more_steps_than_the_rank)
{
  for (const double floor : {-HUGE_VAL, 0.})
  {
    Numbers optimum(80), point(80);
    for (unsigned int i = 0; i < optimum.size(); ++i)
      optimum[i] = std::max(floor, std::sin(0.2 * i));
    FewWaves functional;
    functional.load = FewWaves::times_hessian(optimum);
    for (unsigned int i = 0; i < optimum.size(); ++i)
      functional.load[i] -= optimum[i] == floor ? 0.3 : 0;
    Optimizer<Numbers> optimizer({DescentMethod::low_rank, LineSearch::automatic, 100, 1e-11});
    optimizer.is_quadratic = true;
    if (floor == 0)
      optimizer.lower_bound = point;
    const OptimizerState outcome = optimizer.minimize(functional, point);
    BOOST_TEST((outcome.status == OptimizerStatus::converged));
    BOOST_TEST(outcome.iteration <= (floor == 0 ? 25U : 8U));
    BOOST_TEST((point -= optimum).linfty_norm() < 1e-5);
  }
  Valley valley;
  Numbers point(2);
  testing::check_refusal<ExcInput>(
    "low rank", [&] { Optimizer<Numbers>({DescentMethod::low_rank}).minimize(valley, point); });
}

BOOST_AUTO_TEST_SUITE_END()
