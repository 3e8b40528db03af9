#include <pintoc/internal/step/diagonalization.h>

#include <deal.II/lac/full_matrix.h>
#include <deal.II/lac/lapack_templates.h>

#include <cmath>

namespace pintoc::internal
{
namespace
{
/// The eigenvalues of the forward scheme, and its T.
dealii::FullMatrix<double> real_eigenvectors(const Matrix &forward, const std::size_t first,
                                             std::vector<std::complex<double>> &eigenvalues)
{
  const std::size_t n = forward.size() - first;
  std::vector<double> columns, real(n), imaginary(n), vectors(n * n), work(8 * n);
  for (std::size_t j = 0; j < n; ++j)
    for (std::size_t i = 0; i < n; ++i)
      columns.push_back(forward[first + i][first + j]);
  const dealii::types::blas_int size = n, work_size = work.size();
  dealii::types::blas_int info = 0;
  dealii::geev("N", "V", &size, columns.data(), &size, real.data(), imaginary.data(),
               vectors.data(), &size, vectors.data(), &size, work.data(), &work_size, &info);
  AssertThrow(info == 0, dealii::ExcInternalError());

  // LAPACK gives a pair's vector as a + i b. With the columns a and -b, Q multiplies by its value.
  dealii::FullMatrix<double> result(n);
  for (std::size_t j = 0; j < n; ++j)
  {
    if (imaginary[j] >= 0)
      eigenvalues.emplace_back(real[j], imaginary[j]);
    for (std::size_t i = 0; i < n; ++i)
      result(i, j) = (imaginary[j] < 0 ? -1 : 1) * vectors[j * n + i];
  }
  return result;
}
} // namespace

Diagonalization::Diagonalization(const Tableau &tableau)
  : Diagonalization(tableau, Tableau(tableau.rule, Direction::forward).integration)
{
}

Diagonalization::Diagonalization(const Tableau &tableau, const Matrix &forward)
{
  const dealii::FullMatrix<double> vectors =
    real_eigenvectors(forward, tableau.first_unknown, eigenvalues);
  dealii::FullMatrix<double> inverse = vectors;
  inverse.gauss_jordan();
  const unsigned int first = tableau.first_unknown, n = vectors.m();
  condition = vectors.frobenius_norm() * inverse.frobenius_norm() / n;

  // Backward, Q is W^-1 Q^T W in reverse. Transposing L conjugates it, which the signs undo.
  std::vector<double> signs;
  for (const std::complex<double> &eigenvalue : eigenvalues)
  {
    signs.push_back(1);
    if (eigenvalue.imag() != 0)
      signs.push_back(-1);
  }
  const bool is_transposed = tableau.direction == Direction::backward && first == 0;
  to_nodes = to_components = Matrix(n, std::vector<double>(n));
  integration = Matrix(n, std::vector<double>(tableau.size()));
  for (unsigned int k = 0; k < n; ++k)
    for (unsigned int m = 0; m < n; ++m)
    {
      const unsigned int node = tableau.physical(m);
      const double weight = tableau.rule.weights()[node];
      to_nodes[m][k] = is_transposed ? signs[k] * inverse(k, node) / weight : vectors(m, k);
      to_components[k][m] = is_transposed ? signs[k] * vectors(node, k) * weight : inverse(k, m);
      for (unsigned int j = 0; j < tableau.size(); ++j)
        integration[k][j] += to_components[k][m] * tableau.integration[first + m][j];
    }
}
} // namespace pintoc::internal
