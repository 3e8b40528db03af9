#pragma once

#include <pintoc/internal/base/collective.h>
#include <pintoc/internal/base/text.h>
#include <pintoc/internal/matrices/matrix_level.h>

#include <deal.II/lac/affine_constraints.h>

namespace pintoc::internal
{
template <typename MatrixType, typename = void>
inline constexpr bool is_distributed_matrix = false;

template <typename MatrixType>
inline constexpr bool is_distributed_matrix<
  MatrixType,
  std::void_t<decltype(std::declval<const MatrixType &>().locally_owned_range_indices())>> = true;

template <typename MatrixType>
std::pair<std::uint64_t, std::uint64_t> own_rows(const MatrixType &matrix)
{
  if constexpr (is_distributed_matrix<MatrixType>)
  {
    const dealii::IndexSet rows = matrix.locally_owned_range_indices();
    // Rows with gaps between them count as none, which is then refused.
    const std::uint64_t count = rows.is_contiguous() ? rows.n_elements() : 0,
                        first = count > 0 ? rows.nth_index_in_set(0) : 0;
    return {first, first + count};
  }
  else
    return {0, matrix.m()};
}

/// Without the entries that are 0.
template <typename MatrixType>
std::vector<SparseRow> copy_rows(const MatrixType &matrix)
{
  const auto [first, last] = own_rows(matrix);
  std::vector<SparseRow> rows(last - first);
  for (std::uint64_t i = first; i < last; ++i)
    for (auto entry = matrix.begin(i), end = matrix.end(i); entry != end; ++entry)
      if (entry->value() != 0)
        rows[i - first].emplace_back(entry->column(), entry->value());
  return rows;
}

/// Collective in @p space. Throws ExcInput if the three do not go together.
template <typename MatrixType>
GivenMatrices copy_matrices(const MatrixType &mass, const MatrixType &stiffness,
                            const dealii::AffineConstraints<double> &constraints, MPI_Comm space)
{
  AssertThrow(
    mass.m() == mass.n() && mass.m() == stiffness.m() && mass.m() == stiffness.n() && mass.m() > 0,
    ExcInput(text("MatrixEquation: the matrices must be square and of one size, but are ", mass.m(),
                  " x ", mass.n(), " and ", stiffness.m(), " x ", stiffness.n(), ".")));
  const auto [first, last] = own_rows(mass);
  const std::uint64_t count = last - first;
  std::uint64_t end = 0;
  MPI_Scan(&count, &end, 1, MPI_UINT64_T, MPI_SUM, space);
  const bool covers_all = max_over(space, static_cast<double>(end)) == mass.m();
  AssertThrow(
    !on_any_rank(space, !covers_all || (count > 0 && end != last) ||
                          own_rows(stiffness) != own_rows(mass)),
    ExcInput("MatrixEquation: the rows of both matrices must be spread over the ranks of "
             "space(), in their order. A matrix that is not distributed needs one space rank."));

  dealii::AffineConstraints<double> closed;
  closed.copy_from(constraints);
  closed.close();
  GivenMatrices given{copy_rows(mass), copy_rows(stiffness), {}, {}};
  for (std::uint64_t i = first; i < last; ++i)
  {
    const auto *entries = closed.get_constraint_entries(i);
    given.expansion.push_back(entries ? SparseRow(entries->begin(), entries->end())
                                      : SparseRow{{i, 1}});
    given.inhomogeneities.push_back(entries ? closed.get_inhomogeneity(i) : 0);
  }
  return given;
}
} // namespace pintoc::internal
