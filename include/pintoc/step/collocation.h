#pragma once

#include <vector>

namespace pintoc
{
/// Where the M nodes of a Collocation rule lie in a step.
enum class NodeFamily
{
  /**
   * Gauss-Radau nodes, the last of which is the end of the step. The order is 2M - 1. They damp
   * stiff modes, and the gradient is the exact derivative of the discrete objective.
   */
  radau,
  /// Gauss-Lobatto nodes, with both ends of the step. The order is 2M - 2.
  lobatto
};

/**
 * The nodes s_m and the quadrature weights of a step, scaled to [0, 1]. The solution on a step is
 * a polynomial that obeys the differential equation at these nodes.
 *
 * With the Lagrange polynomials of the nodes, a stored solution can be evaluated at any time:
 *
 * @code
 * const std::vector<double> weights = solver.collocation().interpolation_weights(0.5);
 * y = 0;
 * for (unsigned int m = 0; m < weights.size(); ++m)
 *   y.add(weights[m], trajectory(grid.local_steps().front(), m));
 * @endcode
 */
class Collocation
{
public:
  /// The most nodes that a rule can have.
  static constexpr unsigned int max_nodes = 16;

  /// Takes 1 (Radau) or 2 (Lobatto) to max_nodes nodes. Throws ExcInput otherwise.
  Collocation(NodeFamily family, unsigned int n_nodes);

  /// The family of the nodes.
  NodeFamily family() const { return node_family; }
  /// The number of nodes.
  unsigned int size() const { return points.size(); }
  /// The order of the error at the ends of the steps, for a smooth solution.
  unsigned int order() const;
  /// The nodes, in rising order.
  const std::vector<double> &nodes() const { return points; }
  /// The integral of each node's Lagrange polynomial over [0, 1].
  const std::vector<double> &weights() const { return point_weights; }

  /// The value of each node's Lagrange polynomial at @p s.
  std::vector<double> interpolation_weights(double s) const;
  /// The integral of each node's Lagrange polynomial from 0 to @p s.
  std::vector<double> integration_weights(double s) const;

private:
  NodeFamily node_family;
  std::vector<double> points, point_weights;
};

/// Which way a solve goes through its TimeGrid.
enum class Direction
{
  /// From the start time to the end time.
  forward,
  /// From the end time to the start, with the scheme that is adjoint to the forward one.
  backward
};
} // namespace pintoc
