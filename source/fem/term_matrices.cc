#include <deal.II/lac/full_matrix.h>

#include "fem/term_sum.h"

#include <cmath>

namespace pintoc::internal
{
std::vector<double> TermSum::matrix_weights(const Term &term)
{
  const bool is_source = term.form == Term::Form::source;
  const double *first =
    work.weight(term, is_source ? term.coefficient.derivative(term.component) : term.coefficient);
  std::vector<double> weights(first, first + work.batch.size());
  for (double &weight : weights)
    weight = !std::isfinite(weight)             ? 0
             : is_source                        ? std::max(0., weight)
             : term.required == Term::Sign::any ? weight
                                                : std::abs(weight);
  return weights;
}

bool TermSum::form_local_matrices(const Group &group, const unsigned int component,
                                  std::vector<double> &local)
{
  std::vector<std::pair<Term, std::vector<double>>> parts;
  for (const Term &term : group.terms)
    if (term.component == component)
      parts.emplace_back(Term{term.form == Term::Form::source ? Term::Form::mass : term.form,
                              component,
                              {},
                              term.required,
                              term.id,
                              false,
                              term.direction},
                         matrix_weights(term));
  const std::size_t n = group.cells->n_shapes, column = n * CellQuadrature::width;
  local.resize(n * column);
  for (std::size_t j = 0; j < n && !parts.empty(); ++j)
  {
    work.fields[0].move_to_shape(work.batch, j);
    work.sums.move_to(work.batch);
    for (const auto &[term, weights] : parts)
      work.test(term, weights.data(), work.fields[0]);
    std::copy_n(work.sums.integrate(component), column, &local[j * column]);
  }
  return !parts.empty();
}

void TermSum::add_matrix(const At &at, trilinos::Matrix &matrix, trilinos::Matrix *transposed)
{
  constexpr std::size_t width = CellQuadrature::width;
  std::vector<double> local;
  dealii::FullMatrix<double> of_cell, mirrored;
  std::vector<dealii::types::global_dof_index> dofs;
  const auto add_cell =
    [&](const CellQuadrature &cells, const unsigned int component, const std::size_t lane)
  {
    const std::size_t n = cells.n_shapes;
    of_cell.reinit(n, n, true);
    dofs.resize(n);
    for (std::size_t i = 0; i < n; ++i)
    {
      dofs[i] = entries->partitioner->local_to_global(
        cells.entries_of(work.batch.index, component)[i * width + lane]);
      for (std::size_t j = 0; j < n; ++j)
        of_cell(i, j) = local[(j * n + i) * width + lane];
    }
    // For a matrix of zeros, deal.II would put a 1 into constrained rows, whatever the units.
    if (of_cell.all_zero())
      return;
    entries->constraints->distribute_local_to_global(of_cell, dofs, matrix);
    if (transposed == nullptr)
      return;
    mirrored.copy_transposed(of_cell);
    entries->constraints->distribute_local_to_global(mirrored, dofs, *transposed);
  };
  for_each_batch(at, {},
                 [&](const Group &group)
                 {
                   for (unsigned int k = 0; k < group.cells->n_components; ++k)
                     if (form_local_matrices(group, k, local))
                       for (std::size_t lane = 0;
                            lane < std::min(width, group.cells->n_cells - work.batch.index * width);
                            ++lane)
                         add_cell(*group.cells, k, lane);
                 });
  matrix.compress(dealii::VectorOperation::add);
  if (transposed != nullptr)
    transposed->compress(dealii::VectorOperation::add);
}
} // namespace pintoc::internal
