#pragma once

#include "sparse/graph.h"

namespace pintoc::internal::sparse
{
/**
 * The plan of a multifrontal factorization, which depends on the pattern
 * alone. Vertices are renumbered by their *place* in the order of elimination. Those that are not
 * to be eliminated come last, and what remains of the matrix on them is its Schur complement.
 */
class Elimination
{
public:
  /// Plans to eliminate the vertices in @p order, or in one that gives the same fill.
  Elimination(const Graph &graph, const std::vector<unsigned int> &order);

  /// A dense submatrix. Its first `n_pivots` rows have consecutive places, and are eliminated.
  struct Front
  {
    unsigned int n_pivots;
    /// The fronts that are its children are the latest ones before it that have no parent yet.
    unsigned int n_children;
    /// Rising places.
    std::vector<unsigned int> rows;
  };

  /// Whether what is left of @p front belongs to the Schur complement, and to no other front.
  bool is_root(const Front &front) const
  {
    return front.rows.size() == front.n_pivots || front.rows[front.n_pivots] >= n_eliminated;
  }

  unsigned int n_eliminated;
  std::vector<unsigned int> vertex_at, place_of;
  /// Each comes after its children.
  std::vector<Front> fronts;
};
} // namespace pintoc::internal::sparse
