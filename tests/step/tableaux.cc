#include <pintoc/base/exceptions.h>
#include <pintoc/internal/step/tableau.h>

#include <deal.II/lac/full_matrix.h>

#include "support/checks.h"

#include <numeric>
#include <random>

using namespace pintoc;

namespace
{
std::vector<Collocation> all_rules()
{
  std::vector<Collocation> rules = {{NodeFamily::radau, 1}};
  for (const NodeFamily family : {NodeFamily::radau, NodeFamily::lobatto})
    for (unsigned int n = 2; n <= Collocation::max_nodes; ++n)
      rules.emplace_back(family, n);
  return rules;
}

double dot(const std::vector<double> &a, const std::vector<double> &b)
{
  return std::inner_product(a.begin(), a.end(), b.begin(), 0.);
}

std::vector<double> random_numbers(const unsigned int n, std::mt19937 &random)
{
  std::vector<double> numbers(n);
  for (double &number : numbers)
    number = std::uniform_real_distribution<double>(-1, 1)(random);
  return numbers;
}

std::vector<double> at_nodes(const internal::Tableau &tableau,
                             const std::vector<double> &polynomial)
{
  std::vector<double> values(tableau.size(), 0.);
  for (unsigned int m = 0; m < tableau.size(); ++m)
    for (unsigned int k = 0; k < polynomial.size(); ++k)
      values[m] += polynomial[k] * std::pow(tableau.fraction(m), k);
  return values;
}

dealii::FullMatrix<double> unknowns_block(const internal::Matrix &matrix, const unsigned int first)
{
  dealii::FullMatrix<double> block(matrix.size() - first);
  for (unsigned int i = 0; i < block.m(); ++i)
    for (unsigned int j = 0; j < block.m(); ++j)
      block(i, j) = matrix[first + i][first + j];
  return block;
}
} // namespace

BOOST_AUTO_TEST_SUITE(sdc)

BOOST_AUTO_TEST_CASE(quadrature_is_exact_up_to_its_order_and_no_further)
{
  for (const Collocation &rule : all_rules())
    for (unsigned int degree = 0; degree <= rule.order(); ++degree)
    {
      double error = -1. / (degree + 1);
      for (unsigned int m = 0; m < rule.size(); ++m)
        error += rule.weights()[m] * std::pow(rule.nodes()[m], degree);
      if (degree < rule.order())
        BOOST_TEST(std::abs(error) < 1e-14);
      else if (rule.size() <= 9)
        BOOST_TEST(std::abs(error) > 1e-12);
    }
  BOOST_CHECK_THROW(Collocation(NodeFamily::lobatto, 1), ExcInput);
  BOOST_CHECK_THROW(Collocation(NodeFamily::radau, Collocation::max_nodes + 1), ExcInput);
}

BOOST_AUTO_TEST_CASE(two_radau_nodes_give_the_textbook_tableaux)
{
  const Collocation rule(NodeFamily::radau, 2);
  const internal::Matrix iia = {{5. / 12, -1. / 12}, {0.75, 0.25}};
  const internal::Matrix ia = {{0.25, -0.25}, {0.25, 5. / 12}};
  for (const auto &[direction, expected] :
       {std::pair{Direction::forward, iia}, {Direction::backward, ia}})
    for (unsigned int k = 0; k < 4; ++k)
      BOOST_TEST(internal::Tableau(rule, direction).integration[k / 2][k % 2] ==
                   expected[k / 2][k % 2],
                 boost::test_tools::tolerance(1e-14));
}

BOOST_AUTO_TEST_CASE(the_tableau_integrates_random_polynomials_to_each_node)
{
  std::mt19937 random(2);
  for (const Collocation &rule : all_rules())
  {
    const internal::Tableau tableau(rule, Direction::forward);
    const std::vector<double> polynomial = random_numbers(rule.size(), random);
    std::vector<double> primitive = {0};
    for (unsigned int k = 0; k < rule.size(); ++k)
      primitive.push_back(polynomial[k] / (k + 1));
    for (unsigned int m = 0; m < rule.size(); ++m)
      BOOST_TEST(std::abs(dot(tableau.integration[m], at_nodes(tableau, polynomial)) -
                          at_nodes(tableau, primitive)[m]) < 1e-13);
  }
}

BOOST_AUTO_TEST_CASE(lu_sweeps_end_in_the_stiff_limit)
{
  // There the iteration matrix is I - Q_I^-1 Q, which must be strictly upper triangular.
  for (const Collocation &rule : all_rules())
    for (const Direction direction : {Direction::forward, Direction::backward})
    {
      const internal::Tableau tableau(rule, direction);
      auto inverse = unknowns_block(tableau.implicit_weights, tableau.first_unknown);
      for (unsigned int i = 0; i < inverse.m(); ++i)
        for (unsigned int j = i; j < inverse.m(); ++j)
          BOOST_TEST((i == j ? inverse(i, j) > 0 : inverse(i, j) == 0));
      inverse.gauss_jordan();
      dealii::FullMatrix<double> product(inverse.m());
      inverse.mmult(product, unknowns_block(tableau.integration, tableau.first_unknown));
      for (unsigned int i = 0; i < product.m(); ++i)
        for (unsigned int j = 0; j <= i; ++j)
          BOOST_TEST(std::abs(product(i, j) - (i == j ? 1 : 0)) < 1e-11);
    }
}

BOOST_AUTO_TEST_CASE(transfers_in_time_and_hand_overs_keep_random_polynomials)
{
  std::mt19937 random(3);
  const std::vector<Collocation> rules = all_rules();
  for (unsigned int trial = 0; trial < 200; ++trial)
  {
    const Direction direction = trial % 2 == 0 ? Direction::forward : Direction::backward;
    const internal::Tableau from(rules[random() % rules.size()], direction);
    const internal::Tableau to(rules[random() % rules.size()], direction);
    const std::vector<double> polynomial = random_numbers(from.size(), random);
    const internal::Matrix matrix = internal::interpolation_matrix(from, to);
    for (unsigned int i = 0; i < to.size(); ++i)
      BOOST_TEST(
        std::abs(dot(matrix[i], at_nodes(from, polynomial)) - at_nodes(to, polynomial)[i]) < 1e-12);
    const double end = direction == Direction::forward
                         ? std::accumulate(polynomial.begin(), polynomial.end(), 0.)
                         : polynomial[0];
    BOOST_TEST(std::abs(dot(from.hand_over, at_nodes(from, polynomial)) - end) < 1e-12);
  }
}

BOOST_AUTO_TEST_CASE(restricted_radau_residuals_make_the_coarse_tableau_a_galerkin_one)
{
  // For a polynomial p of the coarse level, R p = p and R Q_f p = Q_c p.
  std::mt19937 random(4);
  for (unsigned int trial = 0; trial < 50; ++trial)
  {
    const Direction direction = trial % 2 == 0 ? Direction::forward : Direction::backward;
    const unsigned int n = 1 + random() % 6, extra = random() % 4;
    const internal::Tableau coarse({NodeFamily::radau, n}, direction);
    const internal::Tableau fine({NodeFamily::radau, n + extra}, direction);
    const std::vector<double> p = random_numbers(n, random);
    std::vector<double> integrals;
    for (const std::vector<double> &row : fine.integration)
      integrals.push_back(dot(row, at_nodes(fine, p)));
    const internal::Matrix restriction = internal::residual_restriction(fine, coarse);
    for (unsigned int i = 0; i < n; ++i)
    {
      BOOST_TEST(std::abs(dot(restriction[i], at_nodes(fine, p)) - at_nodes(coarse, p)[i]) < 1e-11);
      BOOST_TEST(std::abs(dot(restriction[i], integrals) -
                          dot(coarse.integration[i], at_nodes(coarse, p))) < 1e-11);
    }
  }
}

BOOST_AUTO_TEST_SUITE_END()
