#pragma once

#include <pintoc/equation/hierarchy.h>

#include <deal.II/lac/diagonal_matrix.h>
#include <deal.II/lac/precondition.h>

#include "compatibility/deal_ii.h"
#include "fem/operators.h"

namespace pintoc::internal
{
/// The next coarser level of geometric multigrid.
struct CoarserLevel
{
  Transfer<DistributedVector> transfer;
  std::function<void(DistributedVector &)> reinit_vector;
  /// Solves (M + gamma K) x = b there, or makes a cycle for that.
  std::function<void(double gamma, const DistributedVector &b, DistributedVector &x)> cycle;

  /// Freezes its coefficients at a state of its own. Empty if they do not change.
  std::function<void(double time, const DistributedVector &y, bool with_reaction)> freeze = nullptr;
};

/// One V-cycle for M + gamma K, which is geometric if there is a coarser level, or else algebraic.
class MultigridCycle
{
public:
  /// Refers to @p operators, and to @p coarser if its cycle is set.
  MultigridCycle(const Operators &operators, double gamma, const CoarserLevel &coarser,
                 bool transposed);

  void vmult(DistributedVector &x, const DistributedVector &b) const;

  /// Only the diagonal stays in the fixed rows and columns, which keeps it symmetric.
  struct Matrix : Observable
  {
    void vmult(DistributedVector &result, const DistributedVector &x) const
    {
      multiply(entries, x, result);
    }
    dealii::types::global_dof_index m() const { return entries.m(); }
    double el(const dealii::types::global_dof_index i,
              const dealii::types::global_dof_index j) const
    {
      return entries.el(i, j);
    }

    Operators::SparseMatrix entries;
  };
  Matrix matrix;

private:
  using Jacobi = dealii::DiagonalMatrix<DistributedVector>;
  using Smoother = dealii::PreconditionChebyshev<Matrix, DistributedVector, Jacobi>;

  double gamma;
  const CoarserLevel &coarser;
  Smoother smoother;
  std::optional<trilinos::AlgebraicMultigrid> algebraic;
  mutable DistributedVector residual, coarse_residual, coarse_correction;
};
} // namespace pintoc::internal
