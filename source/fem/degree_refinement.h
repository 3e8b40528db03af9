#pragma once

#include <pintoc/equation/hierarchy.h>
#include <pintoc/internal/base/vector_operations.h>

#include "fem/element_space.h"
#include "fem/jacobi_cg.h"

#include <deal.II/lac/full_matrix.h>

/// The parts of a Refinement to the next degree, or where that is lacking to the next mesh.
namespace pintoc::internal
{
/// Unlike an ElementTransfer, this keeps Dirichlet values.
template <int dim>
void raise_degree(const ElementSpace<dim> &low, const ElementSpace<dim> &high,
                  const DistributedVector &from, DistributedVector &to)
{
  const dealii::FiniteElement<dim> &low_fe = low.dofs.get_fe(), &high_fe = high.dofs.get_fe();
  dealii::FullMatrix<double> embedding(high_fe.n_dofs_per_cell(), low_fe.n_dofs_per_cell());
  for (unsigned int i = 0; i < embedding.m(); ++i)
    for (unsigned int j = 0; j < embedding.n(); ++j)
      embedding(i, j) = low_fe.shape_value_component(j, high_fe.unit_support_point(i),
                                                     high_fe.system_to_component_index(i).first);

  const DistributedVector ghosted = low.with_ghosts(from);
  dealii::Vector<double> low_values(embedding.n()), high_values(embedding.m());
  std::vector<dealii::types::global_dof_index> low_indices(embedding.n()), indices(embedding.m());
  auto high_cell = high.dofs.begin_active();
  for (auto cell = low.dofs.begin_active(); cell != low.dofs.end(); ++cell, ++high_cell)
  {
    if (!cell->is_locally_owned())
      continue;
    cell->get_dof_indices(low_indices);
    ghosted.extract_subvector_to(low_indices.begin(), low_indices.end(), low_values.begin());
    embedding.vmult(high_values, low_values);
    high_cell->get_dof_indices(indices);
    for (unsigned int i = 0; i < indices.size(); ++i)
      if (high.partitioner->in_local_range(indices[i]))
        to(indices[i]) = high.continuity.is_constrained(indices[i]) ? 0 : high_values[i];
  }
}

/**
 * A fixed number of conjugate gradient steps with Jacobi's preconditioner on (M + gamma K) x = rhs.
 * They find the parts of x that vary within a cell, and need neither a new matrix nor its factors.
 */
inline void smooth(const Operators &operators, const double gamma, const DistributedVector &rhs,
                   DistributedVector &x)
{
  constexpr unsigned int n_steps = 12;
  DistributedVector term = rhs;
  const auto matrix = [&](const DistributedVector &v, DistributedVector &result)
  { operators.apply_shifted(gamma, v, result, term); };
  JacobiCg(operators, matrix, operators.diagonal(1, gamma)).solve(x = rhs, n_steps);
}

/// A dual vector of the richer space, less its L^2 projection onto the poorer one.
inline DistributedVector missed_part(const Operators &poorer, const Operators &richer,
                                     const Transfer<DistributedVector> &transfer,
                                     const DistributedVector &dual)
{
  DistributedVector restricted(poorer.partitioner), projection = restricted;
  DistributedVector lifted(richer.partitioner), result = lifted;
  transfer.restrict_residual(dual, restricted);
  smooth(poorer, 0, restricted, projection);
  transfer.prolongate_and_add(projection, lifted);
  richer.apply_mass(lifted, result);
  assign(result, -1, result, 1, dual);
  return result;
}
} // namespace pintoc::internal
