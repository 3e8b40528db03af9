#pragma once

#include <pintoc/control/discretization.h>

namespace pintoc::internal
{
/// A richer space than a Discretization's, in which its error shows. It is collective in space.
struct Refinement
{
  /// It has one level, and is only meant to be evaluated, not solved on.
  std::unique_ptr<Discretization> space;

  /// Writes the same function as a vector of the richer space, Dirichlet values included.
  std::function<void(const DistributedVector &from, DistributedVector &to)> prolongate;

  /// Solves (M + gamma K) x = rhs there, at least for what the poorer space cannot hold.
  std::function<void(double gamma, const DistributedVector &rhs, DistributedVector &x)> smooth;
};
} // namespace pintoc::internal
