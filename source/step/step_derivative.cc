#include <pintoc/internal/step/step_derivative.h>

#include <numeric>

namespace pintoc::internal
{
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

} // namespace pintoc::internal
