#include <deal.II/lac/vector.h>

#include "base/combination.h"
#include "support/checks.h"

#include <random>

using namespace pintoc;

BOOST_AUTO_TEST_SUITE(base)

BOOST_AUTO_TEST_CASE(fused_kernels_agree_with_plain_loops_at_every_length)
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
    internal::kernels::polynomial(v[3].begin(), {1, -2, 0, 4}, n);
    double error = 0;
    for (unsigned int i = 0; i < n; ++i)
      error += std::abs(v[0][i] - 2 * old[0][i] + 3 * old[2][i]) +
               std::abs(v[1][i] - 0.5 * old[2][i] - 7 * old[3][i]) +
               std::abs(v[3][i] - 1 + 2 * old[3][i] - 4 * std::pow(old[3][i], 3));
    BOOST_TEST(error < 1e-14 * n);
  }
}

BOOST_AUTO_TEST_SUITE_END()
