#include <pintoc/internal/optimization/secant_basis.h>

#include <deal.II/lac/lapack_full_matrix.h>
#include <deal.II/lac/vector.h>

#include <algorithm>
#include <cmath>
#include <numeric>

namespace pintoc::internal
{
SecantBasis::SecantBasis(const dealii::FullMatrix<double> &products, const bool trusts_later,
                         const double faint)
{
  const unsigned int n = products.m();
  std::vector<dealii::Vector<double>> left_images;
  std::vector<unsigned int> order(n);
  std::iota(order.begin(), order.end(), 0);
  if (trusts_later)
    std::reverse(order.begin(), order.end());
  std::stable_partition(order.begin(), order.end(),
                        [&](const unsigned int pair) { return products(pair, pair) > faint; });
  for (const unsigned int pair : order)
  {
    dealii::Vector<double> row(n), image(n);
    row[pair] = 1;
    for (std::size_t j = 0; j < rows.size(); ++j)
      row.add(-(left_images[j] * row), rows[j]);
    products.Tvmult(image, row);
    // A symmetric Hessian would leave no such overlap, so it measures nonlinearity and noise.
    double overlap = 0;
    for (const dealii::Vector<double> &other : rows)
      overlap += std::pow(image * other, 2);
    const double curvature = image * row;
    if (!(curvature > std::max(overlap, 1e-9 * products(pair, pair))))
      continue;
    rows.push_back(row /= std::sqrt(curvature));
    left_images.push_back(image /= std::sqrt(curvature));
    used.push_back(pair);
  }
  std::sort(used.begin(), used.end());
}

double SecantBasis::curvature(const dealii::Vector<double> &overlaps) const
{
  double sum = 0;
  for (const dealii::Vector<double> &row : rows)
    sum += std::pow(row * overlaps, 2);
  return sum;
}

dealii::FullMatrix<double>
SecantBasis::woodbury_matrix(const dealii::FullMatrix<double> &weighed) const
{
  const std::size_t n = weighed.m(), rank = rows.size();
  dealii::FullMatrix<double> result(n), basis(rank, n), inner(rank), vectors;
  if (rank == 0)
    return result;
  for (std::size_t k = 0; k < rank; ++k)
    std::copy(rows[k].begin(), rows[k].end(), &basis(k, 0));
  dealii::FullMatrix<double> half(rank, n);
  basis.mmult(half, weighed);
  half.mTmult(inner, basis);

  // Rounding can make the least eigenvalues negative, which the inverse must not magnify.
  dealii::LAPACKFullMatrix<double> lapack(rank);
  lapack = inner;
  dealii::Vector<double> values;
  const double reach = 2 * inner.l1_norm() + 1;
  lapack.compute_eigenvalues_symmetric(-reach, reach, 0, values, vectors);
  vectors.Tmmult(half, basis);
  for (std::size_t k = 0; k < rank; ++k)
    for (std::size_t i = 0; i < n; ++i)
      half(k, i) /= std::sqrt(1 + std::max(0., values[k]));
  half.Tmmult(result, half);
  return result;
}
} // namespace pintoc::internal
