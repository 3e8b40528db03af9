#include "sparse/subdomain.h"

#include <algorithm>

namespace pintoc::internal::sparse
{
namespace
{
/// What a degree of freedom is, unless it has a number on the interface.
constexpr double fixed_role = -2, interior_role = -1;

/// The interface consists of the free entries that are coupled to free ones of a higher rank.
std::vector<double> find_roles(const LocalMatrices &matrices,
                               const std::vector<unsigned int> &fixed, const std::size_t n_rows,
                               MPI_Comm communicator)
{
  int rank = 0;
  MPI_Comm_rank(communicator, &rank);
  std::vector<double> roles(n_rows, rank);
  for (const unsigned int i : fixed)
    roles[i] = fixed_role;
  const std::vector<double> owners = matrices.by_column(roles);

  unsigned int count = 0, before = 0;
  for (unsigned int i = 0; i < roles.size(); ++i)
    if (const LocalMatrices::Row row = matrices.row(i); roles[i] != fixed_role)
      roles[i] = std::any_of(row.columns, row.columns + row.length,
                             [&](const int column) { return owners[column] > rank; })
                   ? count++
                   : interior_role;
  MPI_Scan(&count, &before, 1, MPI_UNSIGNED, MPI_SUM, communicator);
  for (double &role : roles)
    role += role >= 0 ? before - count : 0;
  return roles;
}
} // namespace

Subdomain make_subdomain(const LocalMatrices &matrices, const std::vector<unsigned int> &fixed,
                         std::vector<Position> positions, MPI_Comm communicator)
{
  const std::vector<double> roles = find_roles(matrices, fixed, positions.size(), communicator);
  const std::vector<double> column_roles = matrices.by_column(roles);

  Subdomain result;
  result.positions = std::move(positions);
  for (unsigned int i = 0; i < roles.size(); ++i)
    if (roles[i] == interior_role)
      result.interior.push_back(i);
    else if (roles[i] >= 0)
      result.interface.emplace_back(i, roles[i]);

  std::vector<int> vertices(column_roles.size(), -1);
  auto n_vertices = static_cast<int>(roles.size());
  const std::vector<int> &own_rows = matrices.rows_of_columns;
  for (std::size_t column = 0; column < own_rows.size(); ++column)
    if (const int row = own_rows[column]; row >= 0)
      vertices[column] = roles[row] == fixed_role ? -1 : row;
    else if (column_roles[column] >= 0)
      result.interface.emplace_back(vertices[column] = n_vertices++, column_roles[column]);

  std::size_t n_entries = 0;
  for (unsigned int i = 0; i < roles.size(); ++i)
    n_entries += matrices.row(i).length;
  for (std::vector<double> *values : {&result.mass, &result.stiffness})
    values->reserve(n_entries);
  result.graph.columns.reserve(n_entries);
  for (unsigned int i = 0; i < roles.size(); ++i)
  {
    const LocalMatrices::Row row = matrices.row(i);
    for (int k = 0; k < row.length && roles[i] != fixed_role; ++k)
      if (const int vertex = vertices[row.columns[k]]; vertex >= 0)
      {
        result.graph.columns.push_back(vertex);
        result.mass.push_back(row.mass[k]);
        result.stiffness.push_back(row.stiffness[k]);
        if (!matrices.is_symmetric)
          result.transposed.push_back(row.transposed[k]);
      }
    result.graph.end_row();
  }
  result.graph.starts.resize(n_vertices + 1, result.graph.columns.size());
  return result;
}
} // namespace pintoc::internal::sparse
