#include "optimization/box_step.h"

#include <deal.II/lac/lapack_full_matrix.h>

#include <cmath>

namespace pintoc::internal
{
namespace
{
/// Newton's step in the entries that are not held.
dealii::Vector<double> free_step(const dealii::FullMatrix<double> &hessian,
                                 const dealii::Vector<double> &slopes,
                                 const std::vector<bool> &is_held)
{
  dealii::LAPACKFullMatrix<double> matrix(slopes.size());
  dealii::Vector<double> step(slopes.size());
  for (std::size_t k = 0; k < slopes.size(); ++k)
  {
    step[k] = is_held[k] ? 0 : -slopes[k];
    for (std::size_t l = 0; l < slopes.size(); ++l)
      matrix(k, l) = !is_held[k] && !is_held[l] ? hessian(k, l) : k == l ? 1 : 0;
  }
  matrix.compute_lu_factorization();
  matrix.solve(step);
  return step;
}
} // namespace

dealii::Vector<double> box_step(const dealii::FullMatrix<double> &hessian,
                                const dealii::Vector<double> &gradient,
                                const dealii::Vector<double> &lower,
                                const dealii::Vector<double> &upper)
{
  const std::size_t n = gradient.size();
  dealii::Vector<double> d(n), slopes = gradient;
  std::vector<bool> is_held(n);
  for (std::size_t k = 0; k < n; ++k)
    is_held[k] = lower[k] == upper[k];
  // Each round holds or frees one entry. Rounding could make that cycle, so the rounds are limited.
  for (std::size_t round = 0; round < 10 * n; ++round)
  {
    const dealii::Vector<double> step = free_step(hessian, slopes, is_held);
    const auto stop = [&](const std::size_t k) { return step[k] > 0 ? upper[k] : lower[k]; };
    double length = 1;
    std::size_t changed = n;
    for (std::size_t k = 0; k < n; ++k)
      if (const double room = step[k] == 0 ? 1 : (stop(k) - d[k]) / step[k]; room < length)
      {
        length = room;
        changed = k;
      }
    d.add(length, step);
    if (changed < n)
      d[changed] = stop(changed);
    slopes = gradient;
    hessian.vmult_add(slopes, d);
    for (std::size_t k = 0; length == 1 && k < n; ++k)
      if (is_held[k] && (slopes[k] < 0 ? d[k] < upper[k] : slopes[k] > 0 && d[k] > lower[k]) &&
          (changed == n || std::abs(slopes[k]) > std::abs(slopes[changed])))
        changed = k;
    if (changed == n)
      break;
    is_held[changed] = !is_held[changed];
  }
  return d;
}
} // namespace pintoc::internal
