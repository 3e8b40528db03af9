#include <pintoc/internal/base/kernels.h>

#include "space/kinetics.h"

#include <algorithm>
#include <cmath>

namespace pintoc::internal
{
namespace
{
/// Gaussian elimination on a matrix by rows. The solution replaces @p b.
void solve_dense(std::vector<double> &a, std::vector<double> &b)
{
  const std::size_t n = b.size();
  for (std::size_t k = 0; k < n; ++k)
  {
    // The diagonal is preferred, since components in different units make other entries look large.
    for (std::size_t i = k + 1; i < n; ++i)
      if (std::abs(a[k * n + k] * a[i * n + i]) < 1e-3 * std::abs(a[i * n + k] * a[k * n + i]))
      {
        std::swap_ranges(&a[k * n], &a[k * n] + n, &a[i * n]);
        std::swap(b[k], b[i]);
      }
    for (std::size_t i = k + 1; i < n; ++i)
    {
      const double factor = a[i * n + k] / a[k * n + k];
      for (std::size_t j = k + 1; j < n; ++j)
        a[i * n + j] -= factor * a[k * n + j];
      b[i] -= factor * b[k];
    }
  }
  for (std::size_t k = n; k-- > 0;)
  {
    for (std::size_t j = k + 1; j < n; ++j)
      b[k] -= a[k * n + j] * b[j];
    b[k] /= a[k * n + k];
  }
}

/// Its slopes are one array for each entry of J that is not zero.
class SystemKinetics : public Kinetics
{
public:
  SystemKinetics(std::vector<Coefficient> given, ReactionPoints given_points)
    : reactions(std::move(given)), points(std::move(given_points)), n(points.size),
      total(n * reactions.size()), states(reactions.size()), sums(total), term(n)
  {
    for (unsigned int k = 0; k < reactions.size(); ++k)
      for (unsigned int l = 0; l < reactions.size(); ++l)
        if (!reactions[k].derivative(l).is_zero())
          entries.emplace_back(k, l);
  }

  void evaluate(const double time, double *y) override
  {
    evaluate_into(time, y, sums);
    std::copy(sums.begin(), sums.end(), y);
  }

  void linearize(const double time, Slopes &slopes, double *y) override
  {
    slopes.resize(entries.size() * n);
    for (std::size_t e = 0; e < entries.size(); ++e)
      reactions[entries[e].first]
        .derivative(entries[e].second)
        .evaluate(arguments(time, y), slopes.data() + e * n);
  }

  void multiply(const Slopes &slopes, const bool transposed, double *z) override
  {
    multiply_into_sums(slopes, transposed, z);
    std::copy(sums.begin(), sums.end(), z);
  }

  void curve(const double time, double *y, const double *z, double *p) override
  {
    std::fill(sums.begin(), sums.end(), 0.);
    for (const auto &[k, l] : entries)
      for (unsigned int m = 0; m < reactions.size(); ++m)
        if (const Coefficient &second = reactions[k].derivative(l).derivative(m); !second.is_zero())
        {
          second.evaluate(arguments(time, y), term.data());
          kernels::multiply(term.data(), 1, term.data(), z + m * n, n);
          add_to_sum(l, term.data(), p + k * n);
        }
    std::copy(sums.begin(), sums.end(), p);
  }

  /// A few of Newton's steps are enough, since the sweeps go on from whatever is left.
  void solve(const double time, const double gamma, const double *previous, const bool lagged,
             double *y) override
  {
    evaluate_into(time, previous, right_side);
    for (std::size_t i = 0; i < total; ++i)
      right_side[i] = capacity(i) * y[i] + gamma * right_side[i];
    // A stiff reaction may have other roots, nearer to the right side than the true one.
    if (!lagged)
      std::copy(previous, previous + total, y);
    for (unsigned int left = lagged ? 1 : 20; left > 0; --left)
    {
      evaluate_into(time, y, sums);
      for (std::size_t i = 0; i < total; ++i)
        sums[i] = right_side[i] - capacity(i) * y[i] - gamma * sums[i];
      linearize(time, own_slopes, y);
      solve_for_sums(own_slopes, false, gamma);
      kernels::axpby(y, 1, y, 1, sums.data(), total);
      bool is_settled = true;
      for (std::size_t first = 0; first < total; first += n)
        is_settled = is_settled && !(kernels::dot(&sums[first], &sums[first], n) >
                                     1e-16 * kernels::dot(y + first, y + first, n));
      if (is_settled)
        return;
    }
  }

  void solve_linear(const Slopes &slopes, const bool transposed, const double gamma,
                    const double *previous, double *p) override
  {
    multiply_into_sums(slopes, transposed, previous);
    for (std::size_t i = 0; i < total; ++i)
      sums[i] = capacity(i) * p[i] + gamma * sums[i];
    solve_for_sums(slopes, transposed, gamma);
    std::copy(sums.begin(), sums.end(), p);
  }

  void diagonal(const double time, double *y) override
  {
    for (unsigned int k = 0; k < reactions.size(); ++k)
      reactions[k].derivative(k).evaluate(arguments(time, y), sums.data() + k * n);
    std::copy(sums.begin(), sums.end(), y);
  }

private:
  double capacity(const std::size_t i) const
  {
    return points.capacities.empty() ? 1 : points.capacities[i];
  }

  Coefficient::Points arguments(const double time, const double *y)
  {
    for (std::size_t k = 0; k < states.size(); ++k)
      states[k] = y + k * n;
    return {n, time, points.positions.data(), nullptr, states.data()};
  }

  void evaluate_into(const double time, const double *y, std::vector<double> &result)
  {
    result.resize(total);
    for (std::size_t k = 0; k < reactions.size(); ++k)
      reactions[k].evaluate(arguments(time, y), result.data() + k * n);
  }

  void add_to_sum(const std::size_t component, const double *a, const double *b)
  {
    double *sum = sums.data() + component * n;
    kernels::multiply(term.data(), 1, a, b, n);
    kernels::axpby(sum, 1, sum, 1, term.data(), n);
  }

  void multiply_into_sums(const Slopes &slopes, const bool transposed, const double *z)
  {
    std::fill(sums.begin(), sums.end(), 0.);
    for (std::size_t e = 0; e < entries.size(); ++e)
    {
      const auto [k, l] = entries[e];
      add_to_sum(transposed ? l : k, slopes.data() + e * n, z + (transposed ? k : l) * n);
    }
  }

  /// Multiplies `sums` by the inverse of c + gamma J, point by point.
  void solve_for_sums(const Slopes &slopes, const bool transposed, const double gamma)
  {
    const std::size_t size = reactions.size();
    std::vector<double> matrix(size * size), vector(size);
    for (std::size_t i = 0; i < n; ++i)
    {
      std::fill(matrix.begin(), matrix.end(), 0.);
      for (std::size_t k = 0; k < size; ++k)
      {
        matrix[k * size + k] = capacity(k * n + i);
        vector[k] = sums[k * n + i];
      }
      for (std::size_t e = 0; e < entries.size(); ++e)
      {
        const auto [k, l] = entries[e];
        matrix[transposed ? l * size + k : k * size + l] += gamma * slopes[e * n + i];
      }
      solve_dense(matrix, vector);
      for (std::size_t k = 0; k < size; ++k)
        sums[k * n + i] = vector[k];
    }
  }

  const std::vector<Coefficient> reactions;
  const ReactionPoints points;
  const std::size_t n, total;

  /// The rows and columns of J that are not zero.
  std::vector<std::pair<unsigned int, unsigned int>> entries;
  std::vector<const double *> states;
  std::vector<double> sums, term, right_side, own_slopes;
};
} // namespace

std::unique_ptr<Kinetics> system_kinetics(std::vector<Coefficient> reactions, ReactionPoints points)
{
  return std::make_unique<SystemKinetics>(std::move(reactions), std::move(points));
}
} // namespace pintoc::internal
