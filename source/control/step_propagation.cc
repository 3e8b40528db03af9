#include <pintoc/internal/control/step_propagation.h>

#include <deal.II/lac/lapack_full_matrix.h>
#include <deal.II/lac/vector.h>

#include <cmath>

namespace pintoc::internal
{
namespace
{
/// By Taylor's series on a small multiple of the matrix, and squaring.
dealii::FullMatrix<double> exponential(dealii::FullMatrix<double> matrix, const double factor)
{
  const int squarings = std::ilogb(1 + factor * matrix.l1_norm()) + 2;
  matrix *= std::ldexp(factor, -squarings);
  dealii::FullMatrix<double> result = dealii::IdentityMatrix(matrix.m()), product = result;
  for (unsigned int k = 15; k > 0; --k)
  {
    matrix.mmult(product, result);
    result.equ(1. / k, product);
    result.diagadd(1);
  }
  for (int k = 0; k < squarings; ++k)
  {
    result.mmult(product, result);
    result = product;
  }
  return result;
}

Matrix propagate_exactly(const Tableau &tableau, const dealii::FullMatrix<double> &z,
                         const std::vector<double> &x)
{
  const dealii::Vector<double> start(x.begin(), x.end());
  dealii::Vector<double> image(x.size());
  Matrix result;
  for (unsigned int m = 0; m <= tableau.size(); ++m)
  {
    exponential(z, m == tableau.size() ? 1 : tableau.progress(tableau.fraction(m)))
      .vmult(image, start);
    result.emplace_back(image.begin(), image.end());
  }
  return result;
}

/// Solves (I - Q kron Z) X = (x, ..., x).
Matrix collocate(const Tableau &tableau, const dealii::FullMatrix<double> &z,
                 const std::vector<double> &x)
{
  const unsigned int n = x.size(), size = n * tableau.size();
  dealii::LAPACKFullMatrix<double> system(size);
  dealii::Vector<double> values(size);
  for (unsigned int i = 0; i < size; ++i)
  {
    values[i] = x[i % n];
    for (unsigned int j = 0; j < size; ++j)
      system(i, j) = (i == j ? 1 : 0) - tableau.integration[i / n][j / n] * z(i % n, j % n);
  }
  system.compute_lu_factorization();
  system.solve(values);

  Matrix result(tableau.size() + 1, std::vector<double>(n, 0.));
  for (unsigned int i = 0; i < size; ++i)
  {
    result[i / n][i % n] = values[i];
    result.back()[i % n] += tableau.hand_over[i / n] * values[i];
  }
  return result;
}
} // namespace

Matrix propagate_over_step(const Tableau &tableau, const DefectPropagation kind,
                           const dealii::FullMatrix<double> &z, const std::vector<double> &x)
{
  return kind == DefectPropagation::exponential ? propagate_exactly(tableau, z, x)
                                                : collocate(tableau, z, x);
}
} // namespace pintoc::internal
