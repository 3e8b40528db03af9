#pragma once

#include <pintoc/space/discretization.h>

#include <deal.II/lac/trilinos_sparse_matrix.h>

#include "fem/cell_operator.h"

#include <deque>

namespace pintoc::internal
{
/**
 * What assembly leaves of one level: enough to solve with without the mesh. The matrices are
 * condensed for hanging nodes and periodicity, and keep the Dirichlet rows and columns.
 */
struct Operators
{
  using SparseMatrix = dealii::TrilinosWrappers::SparseMatrix;

  /// A function on a part of the boundary.
  struct BoundaryData
  {
    unsigned int id = 0;
    ScalarField field;
    /// Local indices of the part's unconstrained degrees of freedom.
    std::vector<unsigned int> entries;
    /// Turns Neumann or Robin data into a load.
    SparseMatrix mass;
  };

  /// With all rows.
  void times_mass(const DistributedVector &vector, DistributedVector &result) const;

  /// @name Products with M, K and M + gamma K, which are 0 in the rows that carry no equation
  /// @{
  void apply_mass(const DistributedVector &vector, DistributedVector &result) const;
  void apply_stiffness(const DistributedVector &vector, DistributedVector &result) const;
  void apply_shifted(double gamma, const DistributedVector &vector, DistributedVector &result,
                     DistributedVector &scratch) const;
  /// @}

  /// That of a combination of M and K.
  DistributedVector diagonal(double mass_factor, double stiffness_factor) const;

  void clear_fixed(DistributedVector &vector) const
  {
    for (const unsigned int i : fixed)
      vector.local_element(i) = 0;
  }

  unsigned int dimension = 1;
  std::shared_ptr<const dealii::Utilities::MPI::Partitioner> partitioner;
  /// The stiffness matrix includes the Robin terms.
  SparseMatrix mass, stiffness;
  /// If it is set, `mass` is empty, `stiffness` has the Robin terms alone, and nothing can be
  /// solved.
  std::unique_ptr<CellOperator> cells;
  /// The support point of each local entry.
  std::vector<Position> positions;
  /// Local indices of hanging and periodic entries; and of these and the Dirichlet entries.
  std::vector<unsigned int> constrained, fixed;
  /// Only the finest level has these.
  std::deque<BoundaryData> dirichlet, fluxes;
};

/// result = matrix * vector
void multiply(const Operators::SparseMatrix &matrix, const DistributedVector &vector,
              DistributedVector &result);
} // namespace pintoc::internal
