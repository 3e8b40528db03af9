#pragma once

#include "fem/operators.h"

namespace pintoc::internal
{
/// Conjugate gradients with Jacobi's preconditioner, in the entries that are not fixed.
class JacobiCg
{
public:
  using Matrix = std::function<void(const DistributedVector &, DistributedVector &)>;

  JacobiCg(const Operators &operators, Matrix matrix, DistributedVector diagonal);

  /// In place. It stops at rounding, which a mass matrix reaches in some dozen steps.
  void solve(DistributedVector &vector, unsigned int max_steps = 1000);

private:
  const Matrix matrix;
  DistributedVector inverse_diagonal, residual, preconditioned, direction, product;
};
} // namespace pintoc::internal
