#pragma once

#include <vector>

namespace pintoc
{
enum class NodeFamily
{
  /// Right Radau nodes: order 2M - 1 with M nodes. Damps stiff modes; its adjoint is exact.
  radau,
  /// Gauss-Lobatto nodes, with both ends of the step: order 2M - 2 with M nodes.
  lobatto
};

/// A collocation rule on the step [0, 1].
class Collocation
{
public:
  static constexpr unsigned int max_nodes = 16;

  /// Takes 1 (Radau) or 2 (Lobatto) to max_nodes nodes.
  Collocation(NodeFamily family, unsigned int n_nodes);

  NodeFamily family() const { return node_family; }
  unsigned int size() const { return points.size(); }
  unsigned int order() const;
  const std::vector<double> &nodes() const { return points; }
  const std::vector<double> &weights() const { return point_weights; }

  /// The value of each node's Lagrange polynomial at @p s.
  std::vector<double> interpolation_weights(double s) const;
  /// The integral of each node's Lagrange polynomial from 0 to @p s.
  std::vector<double> integration_weights(double s) const;

private:
  NodeFamily node_family;
  std::vector<double> points, point_weights;
};

enum class Direction
{
  forward,
  /// From the end time to the start, with the scheme that is adjoint to the forward one.
  backward
};
} // namespace pintoc
