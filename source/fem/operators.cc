#include "fem/operators.h"

#include <pintoc/internal/base/vector_operations.h>

namespace pintoc::internal
{
void Operators::times_mass(const DistributedVector &vector, DistributedVector &result) const
{
  if (!cells)
    return mass.vmult(result, vector);
  fill(result, 0);
  cells->add_product(1, 0, vector, result);
}

void Operators::apply_mass(const DistributedVector &vector, DistributedVector &result) const
{
  times_mass(vector, result);
  clear_fixed(result);
}

void Operators::apply_stiffness(const DistributedVector &vector, DistributedVector &result) const
{
  stiffness.vmult(result, vector);
  if (cells)
    cells->add_product(0, 1, vector, result);
  clear_fixed(result);
}

void Operators::apply_shifted(const double gamma, const DistributedVector &vector,
                              DistributedVector &result, DistributedVector &scratch) const
{
  if (gamma == 0)
    return apply_mass(vector, result);
  stiffness.vmult(result, vector);
  if (!cells)
    mass.vmult(scratch, vector);
  assign(result, gamma, result, cells ? 0 : 1, scratch);
  if (cells)
    cells->add_product(1, gamma, vector, result);
  clear_fixed(result);
}

DistributedVector Operators::diagonal(const double mass_factor, const double stiffness_factor) const
{
  DistributedVector result(partitioner);
  for (unsigned int i = 0; i < result.locally_owned_size(); ++i)
  {
    const auto row = partitioner->local_to_global(i);
    result.local_element(i) = stiffness_factor * stiffness.diag_element(row) +
                              (cells ? 0 : mass_factor * mass.diag_element(row));
  }
  if (cells)
    cells->add_diagonal(mass_factor, stiffness_factor, result);
  return result;
}
} // namespace pintoc::internal
