#include "fem/multigrid_cycle.h"

#include <pintoc/internal/base/vector_operations.h>

namespace pintoc::internal
{
MultigridCycle::MultigridCycle(const Operators &operators, const double gamma,
                               const CoarserLevel &coarser, const bool transposed)
  : gamma(gamma), coarser(coarser)
{
  matrix.entries.copy_from(operators.mass);
  matrix.entries.add(gamma, operators.stiffness_matrix(transposed));
  trilinos::decouple(matrix.entries, operators.fixed);

  if (!coarser.cycle)
  {
    // Wider stencils have weaker couplings.
    algebraic.emplace(matrix.entries, operators.dimension == 3 ? 0.02 : 0.05,
                      operators.is_symmetric);
    return;
  }

  residual.reinit(operators.partitioner);
  coarser.reinit_vector(coarse_residual);
  coarse_correction = coarse_residual;

  Smoother::AdditionalData data;
  data.preconditioner = std::make_shared<Jacobi>();
  DistributedVector &inverse = data.preconditioner->get_vector() = operators.diagonal(1, gamma);
  for (double &entry : inverse)
    entry = 1 / entry;

  // The power method finds the largest eigenvalue in any units, from a start without symmetry.
  DistributedVector vector = residual;
  for (unsigned int i = 0; i < vector.locally_owned_size(); ++i)
    vector.local_element(i) = std::sin(std::pow(operators.partitioner->local_to_global(i), 2) + 1);
  constexpr unsigned int n_powers = 20;
  for (unsigned int k = 0; k < n_powers; ++k)
  {
    matrix.vmult(residual, vector /= vector.l2_norm());
    data.preconditioner->vmult(vector, residual);
  }
  data.max_eigenvalue = 1.2 * vector.l2_norm();
  data.eig_cg_n_iterations = 0;
  data.degree = operators.dimension == 3 ? 3 : 2;
  data.smoothing_range = operators.dimension == 3 ? 12 : 6;
  smoother.initialize(matrix, data);
}

void MultigridCycle::vmult(DistributedVector &x, const DistributedVector &b) const
{
  if (!coarser.cycle)
    return algebraic->vmult(x, b);
  smoother.vmult(x, b);
  matrix.vmult(residual, x);
  assign(residual, 1, b, -1, residual);
  coarser.transfer.restrict_residual(residual, coarse_residual);
  coarser.cycle(gamma, coarse_residual, coarse_correction);
  coarser.transfer.prolongate_and_add(coarse_correction, x);
  smoother.step(x, b);
}
} // namespace pintoc::internal
