#pragma once

#include "fem/multigrid_cycle.h"

#include <complex>

namespace pintoc::internal
{
/**
 * Solves (M + gamma K) x = b for a complex gamma, by conjugate gradients without conjugation. The
 * preconditioner is a real cycle for M + |gamma| K. If that were exact, the eigenvalues would lie
 * between 1 and gamma / |gamma|, on any mesh.
 */
class ComplexCg
{
public:
  explicit ComplexCg(const Operators &operators);

  /// In place. Throws SolverControl::NoConvergence.
  void solve(std::complex<double> gamma, const MultigridCycle &cycle, DistributedVector &real,
             DistributedVector &imaginary, double reduction);

  struct Pair
  {
    DistributedVector real, imaginary;
  };

private:
  /// Sets `product` to the matrix times `direction`. It uses up `preconditioned`.
  void multiply(std::complex<double> gamma);

  const Operators &operators;
  Pair solution, residual, preconditioned, direction, product;
};
} // namespace pintoc::internal
