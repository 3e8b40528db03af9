#pragma once

#include <pintoc/space/discretization.h>

namespace pintoc::internal
{
/// A richer space than a Discretization's, in which its error shows. It is collective in space.
struct Refinement
{
  /// It has one level, and is meant to be evaluated.
  std::unique_ptr<Discretization> space;

  /// Writes the same function as a vector of the richer space, Dirichlet values included.
  std::function<void(const DistributedVector &from, DistributedVector &to)> prolongate;

  /// Roughly solves (M + gamma K) x = rhs there, for the part of rhs that the poorer space misses.
  std::function<void(double gamma, const DistributedVector &rhs, DistributedVector &x)>
    solve_surplus;

  /// Makes a space with the same vectors that can be solved on. It is empty if `space` can.
  std::function<std::unique_ptr<Discretization>()> with_solvers = nullptr;

  /// Either of the two. Only `prolongate` may be used afterwards.
  std::shared_ptr<const Discretization> take_space_with_solvers()
  {
    return with_solvers ? with_solvers() : std::move(space);
  }
};
} // namespace pintoc::internal
