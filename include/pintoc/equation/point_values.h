#pragma once

#include <functional>
#include <vector>

namespace pintoc
{
/**
 * How a state's vector relates to the values of its function at points. Left empty, the entries
 * are those values, as in any nodal basis. A Discretization has its own:
 *
 * @code
 * ControlProblem<DistributedVector> heating;
 * heating.points = space.point_values();
 * @endcode
 *
 * The space ranks call the functions together, and each has its own points.
 */
template <typename VectorType>
struct PointValues
{
  /// Sizes `values`, and fills it with those of the function that `vector` stands for.
  std::function<void(const VectorType &vector, std::vector<double> &values)> get = nullptr;
  /// The reverse. `vector` arrives with the right size.
  std::function<void(const std::vector<double> &values, VectorType &vector)> set = nullptr;
  /// A quadrature on the points. Left empty, it is M times the constant 1, which must be positive.
  std::vector<double> weights = {};
  /// The Euclidean product of two vectors is this number times that of their values.
  double volume = 1;
};
} // namespace pintoc
