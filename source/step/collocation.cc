#include <pintoc/base/exceptions.h>
#include <pintoc/internal/base/text.h>
#include <pintoc/step/collocation.h>

#include <deal.II/base/polynomial.h>
#include <deal.II/base/quadrature_lib.h>

namespace pintoc
{
Collocation::Collocation(const NodeFamily family, const unsigned int n_nodes) : node_family(family)
{
  const bool lobatto = family == NodeFamily::lobatto;
  const unsigned int n_ends = lobatto ? 2 : 1;
  AssertThrow(
    n_nodes >= n_ends && n_nodes <= max_nodes,
    ExcInput(internal::text("Collocation::size: a level takes ", n_ends, " to ", max_nodes,
                            lobatto ? " Lobatto" : " Radau", " nodes, not ", n_nodes, ".")));
  if (lobatto)
    points.push_back(0);
  for (const long double root : dealii::Polynomials::jacobi_polynomial_roots<long double>(
         n_nodes - n_ends, 1, lobatto ? 1 : 0))
    points.push_back(static_cast<double>(root));
  points.push_back(1);
  point_weights = integration_weights(1);
}

unsigned int Collocation::order() const
{
  return 2 * size() - (node_family == NodeFamily::lobatto ? 2 : 1);
}

std::vector<double> Collocation::interpolation_weights(const double s) const
{
  std::vector<double> values(size(), 1.);
  for (unsigned int i = 0; i < size(); ++i)
    for (unsigned int j = 0; j < size(); ++j)
      if (j != i)
        values[i] *= (s - points[j]) / (points[i] - points[j]);
  return values;
}

std::vector<double> Collocation::integration_weights(const double s) const
{
  const dealii::QGauss<1> gauss(size() / 2 + 1);
  std::vector<double> integrals(size(), 0.);
  for (unsigned int q = 0; q < gauss.size(); ++q)
  {
    const std::vector<double> values = interpolation_weights(s * gauss.point(q)[0]);
    for (unsigned int i = 0; i < size(); ++i)
      integrals[i] += s * gauss.weight(q) * values[i];
  }
  return integrals;
}
} // namespace pintoc
