#include "fem/solver_choice.h"

#include <cmath>

namespace pintoc::internal
{
double expected_factor_entries(const unsigned int dimension, const double n_unknowns)
{
  // The rates are those of nested dissection, and the factors were measured.
  constexpr double narrowest_fronts = 16;
  const double per_unknown = dimension == 3   ? 15 * std::cbrt(n_unknowns) - 130
                             : dimension == 2 ? 4 * std::log2(n_unknowns) - 8
                                              : 0;
  return n_unknowns * std::max(narrowest_fronts, per_unknown);
}

bool factoring_pays(const unsigned int dimension, const double n_unknowns,
                    const unsigned int n_ranks)
{
  // Every rank solves on the whole interface between the ranks, which grows with their number.
  constexpr double always_small = 4000;
  const double most_unknowns = dimension == 2 ? 4e6 : 2e5, most_ranks = dimension == 2 ? 16 : 4;
  return dimension == 1 || n_unknowns <= always_small ||
         (n_unknowns <= most_unknowns && n_ranks <= most_ranks);
}

LinearSolver choose_solver(const unsigned int dimension, const double n_unknowns,
                           const unsigned int n_ranks)
{
  constexpr double most_entries = 8e6;
  const bool is_small =
    dimension == 1 || expected_factor_entries(dimension, n_unknowns) <= most_entries;
  return is_small && factoring_pays(dimension, n_unknowns, n_ranks) ? LinearSolver::direct
                                                                    : LinearSolver::multigrid;
}
} // namespace pintoc::internal
