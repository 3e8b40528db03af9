#include <pintoc/internal/base/combination.h>

#include <deal.II/lac/vector.h>

#include "support/checks.h"
#include "support/lanes.h"

#include <random>

using namespace pintoc;

namespace
{
void compare_kernels_with_loops()
{
  using Vector = dealii::Vector<double>;
  std::mt19937 random(1);
  std::uniform_real_distribution<double> uniform(-1, 1);
  for (unsigned int n = 1; n < 300; ++n)
  {
    std::vector<Vector> v(4, Vector(n));
    for (Vector &vector : v)
      std::generate(vector.begin(), vector.end(), [&] { return uniform(random); });
    const std::vector<Vector> old = v;
    BOOST_TEST(std::abs(internal::local_dot(v[0], v[1]) - v[0] * v[1]) < 1e-13);

    internal::Combination<Vector> combination;
    combination.row(v[0]).plus(2, v[0]).plus(-3, v[2]);
    combination.row(v[1]).plus(0.5, v[2]).plus(0, v[0]).plus(7, v[3]);
    combination.apply();
    Vector sum = old[0], product(n), quotient(n);
    internal::assign(sum, 2, sum, -1, old[1]);
    internal::kernels::multiply(product.begin(), 3, old[0].begin(), old[1].begin(), n);
    internal::kernels::solve_diagonal(quotient.begin(), old[0].begin(), 0.5, old[1].begin(), n);
    internal::kernels::polynomial(v[3].begin(), {1, -2, 0, 4}, n);
    double error = 0;
    for (unsigned int i = 0; i < n; ++i)
      error += std::abs(sum[i] - 2 * old[0][i] + old[1][i]) +
               std::abs(product[i] - 3 * old[0][i] * old[1][i]) +
               std::abs(quotient[i] * (1 - 0.5 * old[1][i]) - old[0][i]) +
               std::abs(v[0][i] - 2 * old[0][i] + 3 * old[2][i]) +
               std::abs(v[1][i] - 0.5 * old[2][i] - 7 * old[3][i]) +
               std::abs(v[3][i] - 1 + 2 * old[3][i] - 4 * std::pow(old[3][i], 3));
    BOOST_TEST(error < 1e-14 * n);
  }
}

} // namespace

BOOST_AUTO_TEST_SUITE(base)

BOOST_AUTO_TEST_CASE(fused_kernels_agree_with_plain_loops_at_every_length)
{
  testing::with_each_lane_count(compare_kernels_with_loops);
}

BOOST_AUTO_TEST_SUITE_END()
