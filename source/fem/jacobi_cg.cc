#include "fem/jacobi_cg.h"

#include <pintoc/internal/base/vector_operations.h>

namespace pintoc::internal
{
JacobiCg::JacobiCg(const Operators &operators, Matrix matrix, DistributedVector diagonal)
  : matrix(std::move(matrix)), inverse_diagonal(std::move(diagonal)),
    residual(operators.partitioner), preconditioned(residual), direction(residual),
    product(residual)
{
  for (double &entry : inverse_diagonal)
    entry = 1 / entry;
  operators.clear_fixed(inverse_diagonal);
}

void JacobiCg::solve(DistributedVector &vector, const unsigned int max_steps)
{
  assign(residual, vector);
  fill(vector, 0);
  double square = 0, first_square = 0;
  for (unsigned int step = 0; step < max_steps; ++step)
  {
    kernels::multiply(preconditioned.begin(), 1, residual.begin(), inverse_diagonal.begin(),
                      entry_count(residual));
    const double last_square = std::exchange(square, residual * preconditioned);
    first_square = step == 0 ? square : first_square;
    if (!std::isfinite(square))
      return fill(vector, square);
    if (square <= 1e-28 * first_square)
      return;
    assign(direction, 1, preconditioned, step == 0 ? 0 : square / last_square, direction);
    matrix(direction, product);
    const double curvature = direction * product;
    if (!(curvature > 0))
      return;
    assign(vector, 1, vector, square / curvature, direction);
    assign(residual, 1, residual, -square / curvature, product);
  }
}
} // namespace pintoc::internal
