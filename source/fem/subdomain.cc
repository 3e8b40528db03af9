#include "fem/subdomain.h"

#include <pintoc/internal/base/collective.h>

namespace pintoc::internal
{
namespace
{
/// What a degree of freedom is, unless it has a number on the interface.
constexpr double fixed_role = -2, interior_role = -1;

/// The interface consists of the free entries that are coupled to free ones of a higher rank.
std::vector<double> find_roles(const Operators &operators, MPI_Comm communicator)
{
  const trilinos::Matrix &matrix = operators.mass;
  const double rank = rank_in(communicator);
  std::vector<double> roles(operators.sites.positions.size(), rank);
  for (const unsigned int i : operators.fixed)
    roles[i] = fixed_role;
  const std::vector<double> owners = trilinos::by_column(matrix, roles);

  unsigned int count = 0, before = 0;
  for (unsigned int i = 0; i < roles.size(); ++i)
    if (const trilinos::Row row = trilinos::local_row(matrix, i); roles[i] != fixed_role)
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

sparse::Subdomain make_subdomain(const Operators &operators)
{
  const trilinos::Matrix &mass = operators.mass;
  const std::vector<double> roles =
    find_roles(operators, operators.partitioner->get_mpi_communicator());
  const std::vector<double> column_roles = trilinos::by_column(mass, roles);

  sparse::Subdomain result;
  result.positions = operators.sites.positions;
  for (unsigned int i = 0; i < roles.size(); ++i)
    if (roles[i] == interior_role)
      result.interior.push_back(i);
    else if (roles[i] >= 0)
      result.interface.emplace_back(i, roles[i]);

  std::vector<int> vertices(column_roles.size(), -1);
  auto n_vertices = static_cast<int>(roles.size());
  const std::vector<int> own_rows = trilinos::rows_of_columns(mass);
  for (std::size_t column = 0; column < own_rows.size(); ++column)
    if (const int row = own_rows[column]; row >= 0)
      vertices[column] = roles[row] == fixed_role ? -1 : row;
    else if (column_roles[column] >= 0)
      result.interface.emplace_back(vertices[column] = n_vertices++, column_roles[column]);

  std::size_t n_entries = 0;
  for (unsigned int i = 0; i < roles.size(); ++i)
    n_entries += trilinos::local_row(mass, i).length;
  for (std::vector<double> *values : {&result.mass, &result.stiffness})
    values->reserve(n_entries);
  result.graph.columns.reserve(n_entries);
  for (unsigned int i = 0; i < roles.size(); ++i)
  {
    const trilinos::Row row = trilinos::local_row(mass, i),
                        stiffness = trilinos::local_row(operators.stiffness, i),
                        transposed = trilinos::local_row(operators.stiffness_matrix(true), i);
    for (int k = 0; k < row.length && roles[i] != fixed_role; ++k)
      if (const int vertex = vertices[row.columns[k]]; vertex >= 0)
      {
        result.graph.columns.push_back(vertex);
        result.mass.push_back(row.values[k]);
        result.stiffness.push_back(stiffness.values[k]);
        if (!operators.is_symmetric)
          result.transposed.push_back(transposed.values[k]);
      }
    result.graph.end_row();
  }
  result.graph.starts.resize(n_vertices + 1, result.graph.columns.size());
  return result;
}
} // namespace pintoc::internal
