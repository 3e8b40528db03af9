#include "fem/operators.h"

#include <pintoc/internal/base/vector_operations.h>

#include "sparse/product_kernels.h"

namespace pintoc::internal
{
void multiply(const Operators::SparseMatrix &matrix, const DistributedVector &vector,
              DistributedVector &result)
{
  if (const auto rows = trilinos::plain_rows(matrix))
    sparse::multiply({entry_count(result), rows->starts, rows->columns, rows->values},
                     vector.begin(), result.begin());
  else
    trilinos::multiply(matrix, vector, result);
}

void Operators::times_mass(const DistributedVector &vector, DistributedVector &result) const
{
  if (cells)
  {
    fill(result, 0);
    return cells->add_product(1, 0, vector, result);
  }
  multiply(uniform_capacity ? mass : unit_mass, vector, result);
  if (uniform_capacity.value_or(1) != 1)
    assign(result, 1 / *uniform_capacity, result, 0, result);
}

void Operators::apply_mass(const DistributedVector &vector, DistributedVector &result) const
{
  if (cells)
  {
    fill(result, 0);
    cells->add_product(*uniform_capacity, 0, vector, result);
  }
  else
    multiply(mass, vector, result);
  clear_fixed(result);
}

void Operators::apply_stiffness(const DistributedVector &vector, DistributedVector &result,
                                const bool transposed) const
{
  multiply(stiffness_matrix(transposed), vector, result);
  if (cells)
    cells->add_product(0, 1, vector, result);
  clear_fixed(result);
}

void Operators::apply_shifted(const double gamma, const DistributedVector &vector,
                              DistributedVector &result, DistributedVector &scratch,
                              const bool transposed) const
{
  if (gamma == 0)
    return apply_mass(vector, result);
  multiply(stiffness_matrix(transposed), vector, result);
  if (!cells)
    multiply(mass, vector, scratch);
  assign(result, gamma, result, cells ? 0 : 1, scratch);
  if (cells)
    cells->add_product(*uniform_capacity, gamma, vector, result);
  clear_fixed(result);
}

void Operators::lump_mass(const DistributedVector &weights)
{
  const DistributedVector before = diagonal(1, 0);
  mass *= 0.;
  for (unsigned int i = 0; i < weights.locally_owned_size(); ++i)
  {
    const auto row = partitioner->local_to_global(i);
    // A constrained entry has no weight.
    mass.set(row, row, (weights.local_element(i) > 0 ? weights : before).local_element(i));
  }
  mass.compress(dealii::VectorOperation::insert);
}

DistributedVector Operators::unit_diagonal() const
{
  if (uniform_capacity)
    return diagonal(1 / *uniform_capacity, 0);
  DistributedVector result(partitioner);
  for (unsigned int i = 0; i < result.locally_owned_size(); ++i)
    result.local_element(i) = unit_mass.diag_element(partitioner->local_to_global(i));
  return result;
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
    cells->add_diagonal(mass_factor * *uniform_capacity, stiffness_factor, result);
  return result;
}
} // namespace pintoc::internal
