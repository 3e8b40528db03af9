#pragma once

#include <pintoc/base/exceptions.h>
#include <pintoc/base/time_grid.h>

#include <functional>
#include <vector>

namespace pintoc
{
/**
 * A function of time and space: one vector for each collocation node of each step that this rank
 * owns. It may jump between steps. The arithmetic is that of deal.II's vectors and needs no
 * communication.
 */
template <typename VectorType>
class Trajectory
{
public:
  Trajectory() = default;

  /// Zero at all nodes, each vector sized by @p reinit_vector.
  Trajectory(const TimeGrid &grid, unsigned int n_nodes,
             const std::function<void(VectorType &)> &reinit_vector);

  unsigned int n_nodes() const { return nodes_per_step; }

  /// Whether this holds @p n_nodes vectors for exactly the local steps of @p grid.
  bool fits(const TimeGrid &grid, unsigned int n_nodes) const;

  VectorType &operator()(const unsigned int step, const unsigned int node)
  {
    return values[index(step, node)];
  }
  const VectorType &operator()(const unsigned int step, const unsigned int node) const
  {
    return values[index(step, node)];
  }
  VectorType &operator[](const TimePoint &point) { return (*this)(point.step, point.node); }
  const VectorType &operator[](const TimePoint &point) const
  {
    return (*this)(point.step, point.node);
  }

  /// This rank's vectors, in order of time.
  auto begin() { return values.begin(); }
  auto end() { return values.end(); }
  auto begin() const { return values.begin(); }
  auto end() const { return values.end(); }

  /// this += a x
  void add(const double a, const Trajectory &x) { sadd(1, a, x); }
  /// this = s this + a x
  void sadd(double s, double a, const Trajectory &x);
  /// this = a x
  void equ(const double a, const Trajectory &x) { sadd(0, a, x); }
  Trajectory &operator*=(const double factor)
  {
    equ(factor, *this);
    return *this;
  }

private:
  std::size_t index(const unsigned int step, const unsigned int node) const
  {
    const std::size_t result = std::size_t{step / stride} * nodes_per_step + node;
    AssertThrow(step % stride == first_step && node < nodes_per_step && result < values.size(),
                ExcInput("This rank holds no node " + std::to_string(node) + " of step " +
                         std::to_string(step) + "; see TimeGrid::local_steps()."));
    return result;
  }

  unsigned int first_step = 0, stride = 1, nodes_per_step = 0;
  std::vector<VectorType> values;
};
} // namespace pintoc
