#pragma once

#include <pintoc/space/discretization.h>

#include "compatibility/trilinos.h"
#include "fem/cell_operator.h"
#include "fem/term_sum.h"
#include "space/point_sites.h"

#include <deque>

namespace pintoc::internal
{
/**
 * What assembly leaves of one level: enough to solve with without the mesh. The matrices are
 * condensed for hanging nodes and periodicity, and keep the Dirichlet rows and columns.
 */
struct Operators
{
  using SparseMatrix = trilinos::Matrix;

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

  /// The product with the mass matrix W of integrals, in all rows.
  void times_mass(const DistributedVector &vector, DistributedVector &result) const;

  /// @name Products with M, K and M + gamma K, or their transposes, which are 0 in the rows that
  /// carry no equation
  /// @{
  void apply_mass(const DistributedVector &vector, DistributedVector &result) const;
  void apply_stiffness(const DistributedVector &vector, DistributedVector &result,
                       bool transposed = false) const;
  void apply_shifted(double gamma, const DistributedVector &vector, DistributedVector &result,
                     DistributedVector &scratch, bool transposed = false) const;
  /// @}

  /// That of a combination of M and K.
  DistributedVector diagonal(double mass_factor, double stiffness_factor) const;

  const SparseMatrix &stiffness_matrix(const bool transposed) const
  {
    return transposed && !is_symmetric ? transposed_stiffness : stiffness;
  }

  /// That of W.
  DistributedVector unit_diagonal() const;

  /// Puts @p weights on the diagonal of M, and 0 elsewhere. M and W must be one matrix.
  void lump_mass(const DistributedVector &weights);

  bool changes() const { return varying_capacity || varying_terms; }

  void clear_fixed(DistributedVector &vector) const
  {
    for (const unsigned int i : fixed)
      vector.local_element(i) = 0;
  }

  unsigned int dimension = 1;
  std::shared_ptr<const dealii::Utilities::MPI::Partitioner> partitioner;
  /// M holds the capacity. K has the terms whose coefficients do not change, Robin's included.
  SparseMatrix mass, stiffness;

  /// K^T. It is empty if K is symmetric.
  SparseMatrix transposed_stiffness;
  bool is_symmetric = true;

  /// M over W, if that is a number. Otherwise W has a matrix of its own.
  std::optional<double> uniform_capacity = 1;
  SparseMatrix unit_mass;

  /// If it is set, `mass` is empty, `stiffness` has the Robin terms alone, and nothing is solved.
  std::unique_ptr<CellOperator> cells;

  /// Each is null unless there are such terms. The first is set if the capacity changes.
  std::unique_ptr<TermSum> varying_capacity, varying_terms, loads;

  /// Where those of the first two were evaluated for M, and where they are first frozen.
  DistributedVector typical_state;

  /// The support point of each local entry.
  PointSites sites;

  /// Local indices of hanging and periodic entries; and of these and the Dirichlet entries.
  std::vector<unsigned int> constrained, fixed;
  /// Only the finest level has these.
  std::deque<BoundaryData> dirichlet, fluxes;
};

/// result = matrix * vector
void multiply(const Operators::SparseMatrix &matrix, const DistributedVector &vector,
              DistributedVector &result);
} // namespace pintoc::internal
