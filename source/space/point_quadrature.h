#pragma once

#include <pintoc/internal/base/collective.h>
#include <pintoc/internal/base/kernels.h>
#include <pintoc/internal/base/vector_operations.h>

#include "space/region.h"

namespace pintoc::internal
{
/// A quadrature on some of a Discretization's points: its *support*.
class PointQuadrature
{
public:
  PointQuadrature(const Discretization &space, const Region &region)
    : space(space), mass(region.mass), buffer(region.weights.size())
  {
    const std::vector<double> &all_weights = region.weights;
    if (mass)
      work = make_vectors(2, space.hierarchy().equations.back().reinit_vector);
    AssertThrow(all_weights.size() == space.point_keys().size(),
                ExcInput("There must be a weight for each of the discretization's points."));
    for (std::size_t i = 0; i < all_weights.size(); ++i)
      if (all_weights[i] > 0)
      {
        support.push_back(i);
        weights.push_back(all_weights[i]);
      }
  }

  template <typename Item>
  std::vector<Item> on_support(const std::vector<Item> &all) const
  {
    std::vector<Item> result;
    result.reserve(support.size());
    for (const unsigned int i : support)
      result.push_back(all[i]);
    return result;
  }

  /// Whether an integral is a weighted sum over the points.
  bool is_diagonal() const { return !mass; }

  double integrate_product(const double *a, const double *b) const
  {
    if (mass)
    {
      extend(b, work[0]);
      mass(work[0], work[1]);
      extend(a, work[0]);
      return work[0] * work[1];
    }
    return sum_over(space.communicator().space(),
                    kernels::weighted_dot(weights.data(), a, b, weights.size()));
  }

  void sample(const DistributedVector &function, double *values) const
  {
    space.get_point_values(function, buffer);
    for (std::size_t k = 0; k < support.size(); ++k)
      values[k] = buffer[support[k]];
  }

  /// The function with these values on the support, and 0 elsewhere.
  void extend(const double *values, DistributedVector &function) const
  {
    scatter([&](const std::size_t k) { return values[k]; }, function);
  }

  /// The dual vector whose product with a function is the integral of that times @p values.
  void load(const double *values, DistributedVector &dual) const
  {
    const double scale = 1 / space.point_volume();
    if (mass)
    {
      extend(values, work[0]);
      mass(work[0], dual);
    }
    else
      scatter([&](const std::size_t k) { return scale * weights[k] * values[k]; }, dual);
    space.clear_dirichlet_entries(dual);
  }

  std::vector<unsigned int> support;
  std::vector<double> weights;

private:
  template <typename Value>
  void scatter(const Value &value, DistributedVector &result) const
  {
    std::fill(buffer.begin(), buffer.end(), 0.);
    for (std::size_t k = 0; k < support.size(); ++k)
      buffer[support[k]] = value(k);
    space.set_point_values(buffer, result);
  }

  const Discretization &space;
  std::function<void(const DistributedVector &, DistributedVector &)> mass;
  mutable std::vector<DistributedVector> work;
  mutable std::vector<double> buffer;
};
} // namespace pintoc::internal
