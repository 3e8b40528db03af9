#pragma once

#include <mpi.h>

#include <complex>
#include <cstdint>
#include <memory>
#include <vector>

namespace pintoc::internal
{
/// A sparse row as pairs of a global column and a value.
using SparseRow = std::vector<std::pair<std::uint64_t, double>>;

/// This rank's rows of what a user has assembled. The ranks' rows follow each other.
struct GivenMatrices
{
  std::vector<SparseRow> mass, stiffness;

  /// The constraints as y = C y + g. A free entry's row of C is that of the identity.
  std::vector<SparseRow> expansion;
  std::vector<double> inhomogeneities;
};

/**
 * One level of a MatrixEquation, on arrays of this rank's entries. A primal vector meets the
 * constraints in all its entries. A dual one has been multiplied by C^T, and so is 0 at constrained
 * entries. All functions are collective in space.
 */
class MatrixLevel
{
public:
  /// Throws ExcInput for matrices that cannot be meant.
  MatrixLevel(GivenMatrices given, MPI_Comm space);
  ~MatrixLevel();
  MatrixLevel(const MatrixLevel &) = delete;
  MatrixLevel &operator=(const MatrixLevel &) = delete;

  /// @name C^T M y, -C^T K y or -C^T K^T y, and M y
  /// @{
  void apply_mass(const double *y, double *result);
  void apply_rate(const double *y, double *result, bool transposed);
  void weigh(const double *y, double *result);
  /// @}

  /// Replaces an assembled @p load by C^T times it.
  void condense(double *load);

  /// y = C (y - g) + g. Without @p g, the constraints are homogeneous.
  void constrain(double *y, const double *g);

  /// As DirectSolves::Solve, with a factorization for each gamma.
  void solve(std::complex<double> gamma, double *real, double *imaginary, bool transposed);

  double dual_norm(const double *dual) const;

  /// The positive diagonal of a lumped M, after C^T at free entries.
  std::vector<double> lumped_mass();

  /**
   * A level with at most 1 / @p factor of the unknowns, which resolves the slow modes. It is null
   * if this one is too small for that. Later calls return the same, and the transfers lead to it.
   */
  std::shared_ptr<MatrixLevel> coarsen(double factor);
  void prolongate_and_add(const double *coarse, double *fine);
  void restrict_residual(const double *fine, double *coarse);
  /// The projection in the inner product of M.
  void restrict_solution(const double *fine, double *coarse);

  MPI_Comm space;
  std::uint64_t first_row = 0, size = 0;
  std::size_t n_rows;
  std::vector<double> inhomogeneities;

  /// The constrained ones of this rank's rows.
  std::vector<unsigned int> fixed;
  bool has_constraints = false;

  /// Whether assembly has dropped the columns of some Dirichlet entries.
  bool lacks_dirichlet_columns = false;

  /// See Equation::stiffness.
  double stiffness = 0;

private:
  struct Implementation;
  std::unique_ptr<Implementation> implementation;
};
} // namespace pintoc::internal
