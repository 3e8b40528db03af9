#include <pintoc/internal/control/all_at_once/step_matrices.h>

#include <pintoc/internal/step/diagonalization.h>

#include <deal.II/lac/full_matrix.h>

#include <numeric>

namespace pintoc::internal
{
namespace
{
Matrix inverse_of(Matrix matrix)
{
  dealii::FullMatrix<double> full(matrix.size());
  for (unsigned int i = 0; i < matrix.size(); ++i)
    std::copy(matrix[i].begin(), matrix[i].end(), &full(i, 0));
  full.gauss_jordan();
  for (unsigned int i = 0; i < matrix.size(); ++i)
    std::copy_n(&full(i, 0), matrix.size(), matrix[i].begin());
  return matrix;
}
} // namespace

StepDerivative::StepDerivative(const Collocation &rule, const Direction direction)
  : matrix(rule.size(), std::vector<double>(rule.size())), hand_over(rule.size())
{
  const Tableau tableau(rule, direction);
  const Matrix inverse = inverse_of(tableau.integration);
  for (unsigned int m = 0; m < rule.size(); ++m)
  {
    hand_over[tableau.physical(m)] = tableau.hand_over[m];
    for (unsigned int j = 0; j < rule.size(); ++j)
      matrix[tableau.physical(m)][tableau.physical(j)] = inverse[m][j];
  }
  for (const std::vector<double> &row : matrix)
    of_start.push_back(std::accumulate(row.begin(), row.end(), 0.));
}

ShiftedBasis::ShiftedBasis(const Collocation &rule, const Direction direction,
                           const double step_size, const StepShift shift)
  : direction(direction), step_size(step_size), shift(shift),
    factors(rule.size() + 1, std::vector<double>(rule.size())), to_nodes(rule.size())
{
  // What all nodes share moves only the eigenvalues.
  Matrix forward = StepDerivative(rule, Direction::forward).matrix;
  forward.back().back() += step_size * (shift.last - shift.inner);
  const Tableau tableau(rule, direction);
  const Diagonalization basis(tableau, inverse_of(forward));
  for (unsigned int m = 0; m < rule.size(); ++m)
    to_nodes[tableau.physical(m)] = basis.to_nodes[m];

  const std::vector<double> of_start = StepDerivative(rule, direction).of_start;
  unsigned int k = 0;
  for (const std::complex<double> &eigenvalue : basis.eigenvalues)
  {
    const bool is_pair = eigenvalue.imag() != 0;
    const std::complex<double> gamma =
      gammas.emplace_back(step_size * eigenvalue / (1. + step_size * shift.inner * eigenvalue));
    for (unsigned int m = 0; m < rule.size(); ++m)
    {
      const std::complex<double> factor =
        gamma *
        std::complex(basis.to_components[k][m], is_pair ? basis.to_components[k + 1][m] : 0.);
      factors[tableau.physical(m)][k] = factor.real();
      if (is_pair)
        factors[tableau.physical(m)][k + 1] = factor.imag();
    }
    k += is_pair ? 2 : 1;
  }
  for (unsigned int m = 0; m < rule.size(); ++m)
    for (k = 0; k < rule.size(); ++k)
      factors.back()[k] += factors[m][k] * of_start[m] / step_size;
}
} // namespace pintoc::internal
