#include <pintoc/optimization/least_squares.h>

#include <deal.II/lac/lapack_full_matrix.h>

#include <cmath>

namespace pintoc
{
Uncertainty::Uncertainty(const dealii::FullMatrix<double> &gauss_newton_matrix)
  : inverse(gauss_newton_matrix.m()), widened(inverse), determined(inverse.m())
{
  const std::size_t n = inverse.m();
  std::vector<double> scales(n);
  for (std::size_t k = 0; k < n; ++k)
    scales[k] = gauss_newton_matrix(k, k) > 0 ? 1 / std::sqrt(gauss_newton_matrix(k, k)) : 0;
  dealii::LAPACKFullMatrix<double> scaled(n);
  for (std::size_t k = 0; k < n; ++k)
    for (std::size_t l = 0; l < n; ++l)
      scaled(k, l) = scales[k] * gauss_newton_matrix(k, l) * scales[l];
  scaled.compute_svd();

  // Sensitivities that agree to five digits may differ by their errors alone.
  constexpr double least_eigenvalue = 1e-10;
  const dealii::LAPACKFullMatrix<double> &directions = scaled.get_svd_u();
  std::vector<double> blind_shares(n);
  for (std::size_t j = 0; j < n; ++j)
  {
    const double eigenvalue = scaled.singular_value(j);
    const bool is_blind = eigenvalue < least_eigenvalue;
    for (std::size_t k = 0; k < n; ++k)
    {
      blind_shares[k] += is_blind ? directions(k, j) * directions(k, j) : 0;
      for (std::size_t l = 0; l < n; ++l)
      {
        const double term = scales[k] * directions(k, j) * directions(l, j) * scales[l] /
                            std::max(eigenvalue, least_eigenvalue);
        widened(k, l) += term;
        inverse(k, l) += is_blind ? 0 : term;
      }
    }
  }
  for (std::size_t k = 0; k < n; ++k)
    determined[k] = blind_shares[k] < 1e-6;
}

double Uncertainty::deviation(const unsigned int k) const
{
  return determined[k] ? std::sqrt(inverse(k, k)) : HUGE_VAL;
}

double Uncertainty::correlation(const unsigned int k, const unsigned int l) const
{
  const dealii::FullMatrix<double> &matrix = determined[k] && determined[l] ? inverse : widened;
  return std::clamp(matrix(k, l) / std::sqrt(matrix(k, k)) / std::sqrt(matrix(l, l)), -1., 1.);
}
} // namespace pintoc
