#include <pintoc/internal/step/tableau.h>

#include <deal.II/lac/full_matrix.h>

#include <algorithm>
#include <cmath>

namespace pintoc::internal
{
namespace
{
Matrix integration_matrix(const Collocation &rule, const Direction direction)
{
  Matrix forward;
  for (const double node : rule.nodes())
    forward.push_back(rule.integration_weights(node));
  // Lobatto nodes are symmetric, and the paper solves the adjoint with the same scheme.
  if (direction == Direction::forward || rule.family() == NodeFamily::lobatto)
    return forward;

  const unsigned int last = rule.size() - 1;
  Matrix backward = forward;
  for (unsigned int i = 0; i <= last; ++i)
    for (unsigned int j = 0; j <= last; ++j)
      backward[last - i][last - j] = forward[j][i] * rule.weights()[j] / rule.weights()[i];
  return backward;
}

/// Eliminating by columns without pivoting leaves U^T of Q^T = L U.
Matrix lu_weights(Matrix q, const unsigned int first)
{
  for (auto &row : q)
    std::fill_n(row.begin(), first, 0.);
  for (std::size_t pivot = first; pivot < q.size(); ++pivot)
    for (std::size_t column = pivot + 1; column < q.size(); ++column)
    {
      const double factor = q[pivot][column] / q[pivot][pivot];
      for (std::size_t row = pivot + 1; row < q.size(); ++row)
        q[row][column] -= factor * q[row][pivot];
      q[pivot][column] = 0;
    }
  return q;
}
} // namespace

Tableau::Tableau(const Collocation &rule, const Direction direction)
  : rule(rule), direction(direction), first_unknown(rule.family() == NodeFamily::lobatto ? 1 : 0),
    integration(integration_matrix(rule, direction)),
    implicit_weights(lu_weights(integration, first_unknown)),
    explicit_weights(size(), std::vector<double>(size(), 0.)),
    hand_over(interpolation_weights(direction == Direction::forward ? 1 : 0))
{
  for (unsigned int m = 0; m < size(); ++m)
    for (unsigned int j = 0; j < m; ++j)
      explicit_weights[m][j] = std::abs(fraction(j + 1) - fraction(j));
}

std::vector<double> Tableau::interpolation_weights(const double fraction) const
{
  std::vector<double> weights = rule.interpolation_weights(fraction);
  if (direction == Direction::backward)
    std::reverse(weights.begin(), weights.end());
  return weights;
}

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

Matrix interpolation_matrix(const Tableau &from, const Tableau &to)
{
  Matrix matrix;
  for (unsigned int i = 0; i < to.size(); ++i)
    matrix.push_back(from.interpolation_weights(to.fraction(i)));
  return matrix;
}

Matrix source_projection(const Tableau &fine, const Tableau &coarse)
{
  Matrix result = interpolation_matrix(fine, coarse);
  if (fine.rule.family() == NodeFamily::lobatto)
    return result;
  const Matrix prolongation = interpolation_matrix(coarse, fine);
  for (unsigned int c = 0; c < coarse.size(); ++c)
    for (unsigned int f = 0; f < fine.size(); ++f)
      result[c][f] = prolongation[f][c] * fine.rule.weights()[fine.physical(f)] /
                     coarse.rule.weights()[coarse.physical(c)];
  return result;
}

Matrix residual_restriction(const Tableau &fine, const Tableau &coarse)
{
  if (fine.rule.family() == NodeFamily::lobatto || fine.size() == coarse.size())
    return interpolation_matrix(fine, coarse);

  const Matrix inverse = inverse_of(fine.integration);
  const Matrix projection = source_projection(fine, coarse);
  Matrix result(coarse.size(), std::vector<double>(fine.size(), 0.));
  for (unsigned int c = 0; c < coarse.size(); ++c)
    for (unsigned int f = 0; f < fine.size(); ++f)
      for (unsigned int i = 0; i < coarse.size(); ++i)
        for (unsigned int j = 0; j < fine.size(); ++j)
          result[i][j] += coarse.integration[i][c] * projection[c][f] * inverse[f][j];
  return result;
}
} // namespace pintoc::internal
