#pragma once

#include <pintoc/equation/equation.h>

#include <functional>
#include <utility>
#include <vector>

namespace pintoc
{
/**
 * Moves vectors between two neighbouring meshes of a Hierarchy, as in multigrid. Give all three
 * functions, or none if the two levels differ in their nodes in time alone. With the prolongation
 * matrix P, and a matrix that interpolates to the coarse mesh:
 *
 * @code
 * transfer.prolongate_and_add = [&](const VectorType &coarse, VectorType &fine)
 * { prolongation.vmult_add(fine, coarse); };
 * transfer.restrict_residual = [&](const VectorType &fine, VectorType &coarse)
 * { prolongation.Tvmult(coarse, fine); };
 * transfer.restrict_solution = [&](const VectorType &fine, VectorType &coarse)
 * { interpolation.vmult(coarse, fine); };
 * @endcode
 *
 * Each iteration calls them for each node, under the rules for the functions of an Equation. They
 * change how fast it converges, but not the solution.
 */
template <typename VectorType>
struct Transfer
{
  /// Reads `from`, and writes to `to`, which has the size of the other level.
  using Function = std::function<void(const VectorType &from, VectorType &to)>;

  /// Adds P times a coarse correction to a fine solution.
  Function prolongate_and_add;
  /**
   * Overwrites a coarse dual vector with P^T times a fine one. If M is the identity, scale it so
   * that a constant stays the same constant.
   */
  Function restrict_residual;
  /// Overwrites a coarse primal vector with the interpolant of a fine one.
  Function restrict_solution;

  /**
   * Optional: the ranges [first, second) of local entries that restrict_residual reads. With an
   * Equation::implicit_diagonal, sweeps then need not write the other entries of their residuals.
   */
  std::vector<std::pair<std::size_t, std::size_t>> restricted_entries = {};
};

/**
 * One equation at several resolutions, from coarse to fine. Only the finest level decides the
 * solution. The others make iterations fewer, and let time ranks pass on cheap, early guesses.
 *
 * @code
 * Hierarchy<VectorType> levels;
 * levels.equations = {coarse_equation, equation};
 * levels.transfers = {transfer};
 * Pfasst<VectorType>(grid, levels).solve(y);
 * @endcode
 *
 * PfasstSettings::nodes gives each level its resolution in time.
 */
template <typename VectorType>
struct Hierarchy
{
  /// No level yet.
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
