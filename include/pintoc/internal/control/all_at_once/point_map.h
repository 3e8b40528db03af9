#pragma once

#include <pintoc/equation/equation.h>
#include <pintoc/equation/point_values.h>
#include <pintoc/internal/base/collective.h>
#include <pintoc/internal/equation/mass.h>

#include <cmath>

namespace pintoc::internal
{
/// One number for each of this rank's points.
using PointArray = std::vector<double>;

/**
 * Takes vectors to the points and back. A primal vector has *values* there. A dual one has a
 * *density*, whose quadrature against a function is the product of the two vectors. That quadrature
 * is the *lumped* mass matrix. All functions are collective in space.
 */
template <typename VectorType>
class PointMap
{
public:
  PointMap(const Equation<VectorType> &equation, const PointValues<VectorType> &given,
           MPI_Comm space)
    : one(make_vector(equation.reinit_vector)), volume(given.volume), weights(given.weights),
      given(given)
  {
    AssertThrow(!given.get == !given.set,
                ExcMissingFunction(given.get ? "points.set" : "points.get"));
    values(one, buffer);
    AssertThrow(weights.empty() || weights.size() == buffer.size(),
                ExcInput("There must be a weight for each of the state's points."));
    find_free_points(equation);

    VectorType dual = one;
    times_mass(equation.apply_mass, one, dual);
    density(dual, mass_of_one);
    find_blind_points(equation, space);

    const auto [least, most] = std::minmax_element(weights.begin(), weights.end());
    const double largest = max_over(space, weights.empty() ? 0 : *most);
    if (!on_any_rank(space, !weights.empty() && *least != largest))
      uniform_weight = largest / volume;
  }

  std::size_t size() const { return weights.size(); }

  void values(const VectorType &function, PointArray &result) const
  {
    if (given.get)
      given.get(function, result);
    else
      pack(function, result);
  }

  void function(const PointArray &values, VectorType &result) const
  {
    if (given.set)
      given.set(values, result);
    else
      unpack(values, result);
  }

  void density(const VectorType &dual, PointArray &result) const
  {
    values(dual, result);
    kernels::multiply(result.data(), 1, result.data(), to_density.data(), size());
  }

  void load(const double *density, VectorType &dual) const
  {
    kernels::multiply(buffer.data(), 1 / volume, density, weights.data(), size());
    function(buffer, dual);
  }

  /// The coefficient c of an operator that is about c M, given what that makes of `one`.
  void coefficient(const VectorType &image_of_one, PointArray &result) const
  {
    density(image_of_one, result);
    for (std::size_t i = 0; i < size(); ++i)
      result[i] /= mass_of_one[i];
    if (!apply_mass)
      return;
    PointArray sums;
    sum_over_neighbours(result, sums);
    for (const std::size_t i : blind_points)
      result[i] = neighbours_weights[i] == 0 ? 0 : sums[i] / neighbours_weights[i];
  }

  void times_lumped(const VectorType &primal, VectorType &dual) const
  {
    if (uniform_weight > 0)
      return assign(dual, uniform_weight, primal, 0, primal);
    values(primal, buffer);
    load(buffer.data(), dual);
  }

  void over_lumped(const VectorType &dual, VectorType &primal) const
  {
    if (uniform_weight > 0)
      return assign(primal, 1 / uniform_weight, dual, 0, dual);
    density(dual, buffer);
    function(buffer, primal);
  }

  /// The constant 1, but 0 at Dirichlet points.
  VectorType one;
  const double volume;
  /// Both are 0 at Dirichlet points, which carry no equation.
  PointArray weights, to_density;

private:
  void find_free_points(const Equation<VectorType> &equation)
  {
    // A row of M may sum to 0, but hardly with uneven factors.
    for (std::size_t i = 0; i < buffer.size(); ++i)
      buffer[i] = weights.empty() ? 1 : 2 + std::sin(static_cast<double>(i));
    function(buffer, one);
    VectorType dual = one;
    times_mass(equation.apply_mass, one, dual);
    if (equation.direct.clear_dirichlet_entries)
      equation.direct.clear_dirichlet_entries(dual);
    PointArray masses;
    values(dual, masses);
    if (weights.empty())
      for (const double mass : masses)
        weights.push_back(volume * mass);
    for (std::size_t i = 0; i < size(); ++i)
    {
      const bool is_free = masses[i] != 0 && weights[i] > 0;
      weights[i] = is_free ? weights[i] : 0;
      to_density.push_back(is_free ? volume / weights[i] : 0);
      buffer[i] = is_free ? 1 : 0;
    }
    function(buffer, one);
  }

  /**
   * M times 1 is not positive at the vertices of quadratic simplices, and so tells nothing of a
   * coefficient there. These points take the mean of their neighbours.
   */
  void find_blind_points(const Equation<VectorType> &equation, MPI_Comm space)
  {
    for (std::size_t i = 0; i < size(); ++i)
      if (!(mass_of_one[i] > 0.3))
      {
        mass_of_one[i] = 1;
        if (weights[i] > 0)
          blind_points.push_back(i);
      }
    if (!on_any_rank(space, !blind_points.empty()))
      return;
    apply_mass = equation.apply_mass;
    sum_over_neighbours(PointArray(size(), 1.), neighbours_weights);
  }

  /// M times the function that has these values at the free points which are not blind.
  void sum_over_neighbours(PointArray given_values, PointArray &result) const
  {
    for (std::size_t i = 0; i < size(); ++i)
      given_values[i] *= weights[i] > 0 ? 1 : 0;
    for (const std::size_t i : blind_points)
      given_values[i] = 0;
    VectorType primal = one, dual = one;
    function(given_values, primal);
    times_mass(apply_mass, primal, dual);
    values(dual, result);
  }

  PointValues<VectorType> given;

  /// The first is empty unless some rank has blind points.
  std::function<void(const VectorType &, VectorType &)> apply_mass;
  std::vector<std::size_t> blind_points;
  PointArray neighbours_weights;
  PointArray mass_of_one;
  /// If the lumped matrix is a multiple of the identity, that factor, and otherwise 0.
  double uniform_weight = 0;
  mutable PointArray buffer;
};
} // namespace pintoc::internal
