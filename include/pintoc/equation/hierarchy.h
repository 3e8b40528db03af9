#pragma once

#include <pintoc/equation/equation.h>

#include <functional>
#include <utility>
#include <vector>

namespace pintoc
{
/**
 * Moves vectors between two neighbouring levels in space. Give all three functions, or none if
 * the two levels differ in their nodes alone.
 */
template <typename VectorType>
struct Transfer
{
  using Function = std::function<void(const VectorType &from, VectorType &to)>;

  /// fine += P coarse, for a correction of the solution.
  Function prolongate_and_add;
  /// coarse = P^T fine, for a dual vector. Without a mass matrix, scaled to keep constants.
  Function restrict_residual;
  /// coarse = the interpolant of the fine solution.
  Function restrict_solution;

  /// Optional, to save memory traffic: the local entries [first, second) that restrict_residual
  /// reads.
  std::vector<std::pair<std::size_t, std::size_t>> restricted_entries = {};
};

/// One equation at several resolutions, from coarse to fine.
template <typename VectorType>
struct Hierarchy
{
  Hierarchy() = default;

  /// The same equation on every level, which then differ in their nodes alone.
  // NOLINTNEXTLINE(google-explicit-constructor)
  Hierarchy(Equation<VectorType> equation) : equations{std::move(equation)} {}

  /// One for each level, or a single one for all.
  std::vector<Equation<VectorType>> equations;
  /// Entry l connects the levels l and l + 1. Empty if there is a single equation.
  std::vector<Transfer<VectorType>> transfers;
};
} // namespace pintoc
