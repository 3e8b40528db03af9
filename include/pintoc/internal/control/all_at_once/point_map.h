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
    for (double &mass : mass_of_one)
      mass = mass > 0 ? mass : 1;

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
    std::fill(buffer.begin(), buffer.end(), 1.);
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

  PointValues<VectorType> given;
  PointArray mass_of_one;
  /// If the lumped matrix is a multiple of the identity, that factor, and otherwise 0.
  double uniform_weight = 0;
  mutable PointArray buffer;
};
} // namespace pintoc::internal
