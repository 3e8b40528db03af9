#pragma once

#include <pintoc/space/discretization.h>

#include <deal.II/lac/affine_constraints.h>

namespace pintoc::internal
{
/// The entries that this rank's cells read and write, with ghosts and constraints. Collective in
/// space.
class CellEntries
{
public:
  /// @p in_cells are the degrees of freedom of this rank's cells.
  CellEntries(const dealii::Utilities::MPI::Partitioner &owned, const dealii::IndexSet &in_cells,
              std::shared_ptr<const dealii::AffineConstraints<double>> constraints);

  /// Gives @p ghosted the values of @p x in all these entries, and returns them.
  const double *spread(const DistributedVector &x, DistributedVector &ghosted) const;

  /// The transpose: adds a multiple of @p sums to the rows that are not constrained, and clears
  /// them.
  void collect(DistributedVector &sums, double factor, DistributedVector &result) const;

  /// The same for the diagonal of a matrix, whose constrained rows stay.
  void collect_diagonal(DistributedVector &sums, DistributedVector &result) const;

  /// With ghosts.
  std::shared_ptr<const dealii::Utilities::MPI::Partitioner> partitioner;
  const std::shared_ptr<const dealii::AffineConstraints<double>> constraints;

private:
  /// One term of a constraint.
  struct Link
  {
    unsigned int constrained, free;
    double weight;
  };

  std::vector<Link> links;
};
} // namespace pintoc::internal
