#pragma once

#include <pintoc/space/discretization.h>

namespace pintoc::internal
{
/// A richer space than a Discretization's, in which its error shows. It is collective in space.
struct Refinement
{
  /// It has one level, and is only meant to be evaluated, not solved on.
  std::unique_ptr<Discretization> space;

  /// Writes the same function as a vector of the richer space, Dirichlet values included.
  std::function<void(const DistributedVector &from, DistributedVector &to)> prolongate;

  /// Roughly solves (M + gamma K) x = rhs there, for the part of rhs that the poorer space misses.
  std::function<void(double gamma, const DistributedVector &rhs, DistributedVector &x)>
    solve_surplus;
};
} // namespace pintoc::internal
