#pragma once

#include <pintoc/base/exceptions.h>
#include <pintoc/base/time_grid.h>

#include <functional>
#include <vector>

namespace pintoc
{
/**
 * A function of time and space, such as a state or a control. It holds one vector for each
 * collocation node of each step that this rank owns. Within a step it stands for the polynomial
 * through these values, and between steps it may jump.
 *
 * @code
 * Trajectory<VectorType> ramp(grid, rule.size(), equation.reinit_vector);
 * for (const unsigned int step : grid.local_steps())
 *   for (unsigned int node = 0; node < rule.size(); ++node)
 *     ramp(step, node) = grid.time(step, rule.nodes()[node]);
 * ramp *= 2;
 * @endcode
 *
 * The arithmetic is that of deal.II's vectors, and needs no communication. For inner products, see
 * ReducedFunctional::inner_product().
 */
template <typename VectorType>
class Trajectory
{
public:
  /// An empty trajectory, which fits no grid.
  Trajectory() = default;

  /// Zero at @p n_nodes nodes of each local step, with each vector sized by @p reinit_vector.
  Trajectory(const TimeGrid &grid, unsigned int n_nodes,
             const std::function<void(VectorType &)> &reinit_vector);

  /// The nodes in each step.
  unsigned int n_nodes() const { return nodes_per_step; }

  /// Whether this holds @p n_nodes vectors for exactly the local steps of @p grid.
  bool fits(const TimeGrid &grid, unsigned int n_nodes) const;

  /// @name Access to the nodes
  /// @{

  /// The vector at a node. Throws ExcInput, on this rank alone, if another one owns the step.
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
  /// @}

  /// @name Iterators
  /// @{

  /// They run over this rank's vectors, in order of time.
  auto begin() { return values.begin(); }
  auto end() { return values.end(); }
  auto begin() const { return values.begin(); }
  auto end() const { return values.end(); }
  /// @}

  /// Adds @p a times @p x.
  void add(const double a, const Trajectory &x) { sadd(1, a, x); }
  /// Scales by @p s, and adds @p a times @p x.
  void sadd(double s, double a, const Trajectory &x);
  /// Becomes @p a times @p x, whose size it must already have.
  void equ(const double a, const Trajectory &x) { sadd(0, a, x); }
  /// Scales by @p factor.
  Trajectory &operator*=(const double factor)
  {
    equ(factor, *this);
    return *this;
  }

private:
  std::size_t index(const unsigned int step, const unsigned int node) const
  {
    AssertThrow(step < ownership.n_steps() && ownership.owner(step) == rank &&
                  node < nodes_per_step && !values.empty(),
                ExcInput("This rank holds no node " + std::to_string(node) + " of step " +
                         std::to_string(step) + "; see TimeGrid::local_steps()."));
    return std::size_t{ownership.local_index(step)} * nodes_per_step + node;
  }

  StepOwnership ownership;
  unsigned int rank = 0, nodes_per_step = 0;
  std::vector<VectorType> values;
};
} // namespace pintoc
