#include "fem/frozen_operators.h"

#include <cmath>

namespace pintoc::internal
{
std::unique_ptr<Operators> make_frozen(const Operators &operators)
{
  auto frozen = std::make_unique<Operators>();
  frozen->dimension = operators.dimension;
  frozen->partitioner = operators.partitioner;
  frozen->sites.positions = operators.sites.positions;
  frozen->fixed = operators.fixed;
  frozen->is_symmetric =
    operators.is_symmetric && !(operators.varying_terms && operators.varying_terms->has_advection);
  frozen->mass.copy_from(operators.mass);
  return frozen;
}

void freeze(const Operators &operators, const TermSum::At &at, const DistributedVector *rates,
            Operators &frozen)
{
  if (operators.varying_capacity)
    operators.varying_capacity->add_matrix(at, frozen.mass = 0);

  std::vector<Operators::SparseMatrix *> matrices = {&frozen.stiffness};
  if (!frozen.is_symmetric)
    matrices.push_back(&frozen.transposed_stiffness);
  for (Operators::SparseMatrix *matrix : matrices)
    matrix->copy_from(operators.stiffness_matrix(matrix != &frozen.stiffness));
  if (operators.varying_terms)
    operators.varying_terms->add_matrix(at, frozen.stiffness,
                                        frozen.is_symmetric ? nullptr : matrices.back());
  if (rates == nullptr)
    return;

  // The diagonal of W, scaled to the volume, is a lumped W with positive entries on any element.
  DistributedVector weights = operators.unit_diagonal(), ones = weights, volumes = weights;
  operators.times_mass(ones = 1, volumes);
  weights *= volumes.mean_value() / weights.mean_value();
  for (Operators::SparseMatrix *matrix : matrices)
  {
    for (unsigned int i = 0; i < weights.locally_owned_size(); ++i)
      if (const double rate = rates->local_element(i); rate > 0 && std::isfinite(rate))
        matrix->add(operators.partitioner->local_to_global(i),
                    operators.partitioner->local_to_global(i), rate * weights.local_element(i));
    matrix->compress(dealii::VectorOperation::add);
  }
}
} // namespace pintoc::internal
