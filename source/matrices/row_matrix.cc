#include "matrices/row_matrix.h"

#include <pintoc/internal/base/collective.h>

#include "sparse/product_kernels.h"

#include <deal.II/base/mpi.h>

#include <boost/serialization/map.hpp>
#include <boost/serialization/utility.hpp>

#include <numeric>
#include <set>

namespace pintoc::internal
{
namespace
{
using RowsByIndex = std::map<std::uint64_t, SparseRow>;

/// Adds up sparse rows, in time proportional to their entries.
class RowSum
{
public:
  explicit RowSum(const std::uint64_t n_columns) : places(n_columns, unused) {}

  void add(const double factor, const SparseRow &row)
  {
    for (const auto &[column, value] : row)
    {
      if (places[column] == unused)
      {
        places[column] = sum.size();
        sum.emplace_back(column, 0);
      }
      sum[places[column]].second += factor * value;
    }
  }

  SparseRow take()
  {
    SparseRow result = sum;
    for (const auto &entry : sum)
      places[entry.first] = unused;
    sum.clear();
    std::sort(result.begin(), result.end());
    return result;
  }

private:
  static constexpr unsigned int unused = ~0U;
  std::vector<unsigned int> places;
  SparseRow sum;
};

/// The columns that the rows name, and that other ranks own.
dealii::IndexSet foreign_columns(const RowMatrix &matrix)
{
  std::set<dealii::types::global_dof_index> columns;
  for (const SparseRow &row : matrix.rows)
    for (const auto &entry : row)
      if (!matrix.column_ranges.owns(entry.first))
        columns.insert(entry.first);
  dealii::IndexSet result(matrix.column_ranges.size());
  result.add_indices(columns.begin(), columns.end());
  return result;
}

RowsByIndex fetch_rows(const RowMatrix &matrix, const dealii::IndexSet &wanted)
{
  const Ranges &ranges = matrix.row_ranges;
  std::map<unsigned int, RowsByIndex> orders;
  for (const auto index : wanted)
    orders[ranges.owner(index)][index];
  orders = dealii::Utilities::MPI::some_to_some(ranges.communicator, orders);
  for (auto &order : orders)
    for (auto &[index, row] : order.second)
      row = matrix.rows[index - ranges.first()];
  RowsByIndex result;
  for (auto &answer : dealii::Utilities::MPI::some_to_some(ranges.communicator, orders))
    result.merge(answer.second);
  return result;
}
} // namespace

Ranges::Ranges(const std::uint64_t n_own, MPI_Comm communicator)
  : communicator(communicator), rank(rank_in(communicator)), starts(size_of(communicator) + 1)
{
  MPI_Allgather(&n_own, 1, MPI_UINT64_T, &starts[1], 1, MPI_UINT64_T, communicator);
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
}

unsigned int Ranges::owner(const std::uint64_t index) const
{
  return std::upper_bound(starts.begin(), starts.end(), index) - starts.begin() - 1;
}

RowMatrix RowMatrix::times(const RowMatrix &other) const
{
  const RowsByIndex foreign = fetch_rows(other, foreign_columns(*this));
  RowMatrix result{row_ranges, other.column_ranges, {}};
  RowSum sum(other.column_ranges.size());
  for (const SparseRow &row : rows)
  {
    for (const auto &[column, value] : row)
      sum.add(value, column_ranges.owns(column) ? other.rows[column - column_ranges.first()]
                                                : foreign.at(column));
    result.rows.push_back(sum.take());
  }
  return result;
}

RowMatrix RowMatrix::transposed() const
{
  RowMatrix result{column_ranges, row_ranges, std::vector<SparseRow>(column_ranges.n_own())};
  std::map<unsigned int, RowsByIndex> parcels;
  for (std::size_t i = 0; i < rows.size(); ++i)
    for (const auto &[column, value] : rows[i])
      (column_ranges.owns(column) ? result.rows[column - column_ranges.first()]
                                  : parcels[column_ranges.owner(column)][column])
        .emplace_back(row_ranges.first() + i, value);
  for (const auto &parcel : dealii::Utilities::MPI::some_to_some(row_ranges.communicator, parcels))
    for (const auto &[index, part] : parcel.second)
    {
      SparseRow &row = result.rows[index - column_ranges.first()];
      row.insert(row.end(), part.begin(), part.end());
      std::sort(row.begin(), row.end());
    }
  return result;
}

RowMatrix RowMatrix::combined(const double a, const double b, const RowMatrix &other) const
{
  RowMatrix result{row_ranges, column_ranges, {}};
  RowSum sum(column_ranges.size());
  for (std::size_t i = 0; i < rows.size(); ++i)
  {
    sum.add(a, rows[i]);
    sum.add(b, other.rows[i]);
    result.rows.push_back(sum.take());
  }
  return result;
}

std::vector<double> RowMatrix::diagonal() const
{
  std::vector<double> result(rows.size());
  for (std::size_t i = 0; i < rows.size(); ++i)
    for (const auto &[column, value] : rows[i])
      result[i] += column == row_ranges.first() + i ? value : 0;
  return result;
}

CompressedMatrix::CompressedMatrix(const RowMatrix &matrix)
  : n_own(matrix.column_ranges.n_own()), is_serial(size_of(matrix.column_ranges.communicator) == 1)
{
  const Ranges &ranges = matrix.column_ranges;
  dealii::IndexSet owned(ranges.size());
  owned.add_range(ranges.first(), ranges.first() + n_own);
  ghosted.reinit(owned, foreign_columns(matrix), ranges.communicator);
  for (const SparseRow &row : matrix.rows)
  {
    for (const auto &[column, value] : row)
    {
      columns.push_back(static_cast<int>(ghosted.get_partitioner()->global_to_local(column)));
      values.push_back(value);
    }
    starts.push_back(static_cast<int>(columns.size()));
  }
}

const double *CompressedMatrix::by_column(const double *x)
{
  if (is_serial)
    return x;
  std::copy_n(x, n_own, ghosted.begin());
  ghosted.update_ghost_values();
  return ghosted.begin();
}

void CompressedMatrix::multiply(const double *x, double *result)
{
  sparse::multiply({starts.size() - 1, starts.data(), columns.data(), values.data()}, by_column(x),
                   result);
}
} // namespace pintoc::internal
