#include <pintoc/internal/control/all_at_once/step_matrices.h>

#include <pintoc/internal/step/diagonalization.h>

namespace pintoc::internal
{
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
