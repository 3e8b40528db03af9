#pragma once

#include <pintoc/base/scalar_field.h>

#include "sparse/multifrontal.h"

#include <mpi.h>

#include <optional>

namespace pintoc::internal::sparse
{
/**
 * One rank's part of a symmetric M and of a K, with one symmetric pattern. The *interface* is a set
 * of vertices without which no rank's vertices are coupled to another's.
 */
struct Subdomain
{
  /// This rank's own vertices come first. Those of other ranks follow, and have empty rows.
  Graph graph;
  std::vector<double> mass, stiffness;

  /// That of K^T, or empty if K is symmetric.
  std::vector<double> transposed;
  /// Of the own vertices.
  std::vector<Position> positions;
  /// The own vertices that are not on the interface.
  std::vector<unsigned int> interior;
  /**
   * Vertices on the interface, with their numbers there. Those run through the ranks in turn, and
   * through each rank's own vertices in the order of this list. A vertex in neither list has the
   * value 0, and no row names it.
   */
  std::vector<std::pair<unsigned int, unsigned int>> interface;
};

/**
 * Solves with M + gamma K on several ranks. Each eliminates its interior, and then all of them
 * factor and solve the whole system that is left on the interface. All functions are collective.
 */
class Substructures
{
public:
  Substructures(Subdomain subdomain, MPI_Comm communicator);

  /// Takes the matrices of a @p subdomain that has the same pattern.
  void replace_values(Subdomain subdomain) { own = std::move(subdomain); }

  /// Each list has the factor L, and then U^T unless the matrix is symmetric.
  struct Shift
  {
    std::vector<Panels> interior, interface;
  };

  Shift factorize(std::complex<double> gamma) const;

  /// In place, on the own vertices. @p imaginary is read only if gamma is not real.
  void solve(const Shift &shift, double *real, double *imaginary, bool transposed = false);

private:
  /// Calls visit(row, column, entry) for the lower triangle of this rank's own interface rows.
  template <typename Visitor>
  void for_each_interface_entry(const Visitor &visit) const;
  void plan_interface();
  void solve_interface(const Panels &forward, const Panels &backward);

  Subdomain own;
  MPI_Comm communicator;
  std::optional<Elimination> plan, interface_plan;
  /// For each vertex, its number on the interface if it has one.
  std::vector<unsigned int> numbers;
  Graph interface_graph;
  /// For each of this rank's terms of the interface's matrix, the entry of the graph that takes it.
  std::vector<std::size_t> slots;

  /// Whether that entry is the term's mirror image.
  std::vector<bool> is_mirrored;

  /// On all ranks alike.
  bool is_symmetric = true;
  std::vector<double> values, interface_values;
};
} // namespace pintoc::internal::sparse
