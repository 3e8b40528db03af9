#pragma once

// The bodies of trilinos.h for Tpetra. Only trilinos.cc includes them.

#include "compatibility/trilinos.h"

namespace pintoc::internal::trilinos
{
using TpetraVector =
  dealii::LinearAlgebra::TpetraWrappers::TpetraTypes::VectorType<double, dealii::MemorySpace::Host>;

/// A vector of Tpetra on the same memory.
template <typename Map>
TpetraVector view_of(const Map &map, const double *entries)
{
  const TpetraVector::dual_view_type::t_host view(const_cast<double *>(entries),
                                                  map->getLocalNumElements(), 1);
  return {map, TpetraVector::dual_view_type(view, view)};
}

Pattern::Pattern(const dealii::IndexSet &owned, MPI_Comm communicator)
  : SparsityPatternBase(owned.size(), owned.size()), owned(owned), communicator(communicator),
    entries(owned.size(), owned.size(), owned)
{
}

void Pattern::add_row_entries(const size_type &row,
                              const dealii::ArrayView<const size_type> &columns,
                              const bool are_sorted)
{
  if (owned.is_element(row))
    return entries.add_row_entries(row, columns, are_sorted);
  std::vector<size_type> &kept = foreign_rows[row];
  kept.insert(kept.end(), columns.begin(), columns.end());
}

void Pattern::compress()
{
  namespace MPI = dealii::Utilities::MPI;
  dealii::IndexSet rows(owned.size());
  for (const auto &row : foreign_rows)
    rows.add_index(row.first);
  const std::vector<unsigned int> owners = MPI::compute_index_owner(owned, rows, communicator);
  std::map<unsigned int, decltype(foreign_rows)> parcels;
  for (const unsigned int owner : owners)
    parcels[owner].insert(foreign_rows.extract(foreign_rows.begin()));
  for (const auto &parcel : MPI::some_to_some(communicator, parcels))
    for (const auto &[row, columns] : parcel.second)
      entries.add_entries(row, columns.begin(), columns.end());
}

void reinit(Matrix &matrix, const Pattern &pattern)
{
  matrix.reinit(pattern.owned, pattern.owned, pattern.entries, pattern.communicator);
}

Row local_row(const Matrix &matrix, const unsigned int row)
{
  using Entries = std::decay_t<decltype(matrix.trilinos_matrix())>;
  Entries::local_inds_host_view_type columns;
  Entries::values_host_view_type values;
  matrix.trilinos_matrix().getLocalRowView(static_cast<int>(row), columns, values);
  return {static_cast<int>(columns.size()), columns.data(), values.data()};
}

std::vector<int> rows_of_columns(const Matrix &matrix)
{
  const auto row_map = matrix.trilinos_matrix().getRowMap(),
             column_map = matrix.trilinos_matrix().getColMap();
  std::vector<int> rows(column_map->getLocalNumElements());
  for (std::size_t column = 0; column < rows.size(); ++column)
    rows[column] = row_map->getLocalElement(column_map->getGlobalElement(column));
  return rows;
}

std::vector<double> by_column(const Matrix &matrix, std::vector<double> by_row)
{
  const auto &entries = matrix.trilinos_matrix();
  const auto importer = entries.getCrsGraph()->getImporter();
  if (importer.is_null())
    return by_row;
  std::vector<double> all(entries.getColMap()->getLocalNumElements());
  view_of(entries.getColMap(), all.data())
    .doImport(view_of(entries.getDomainMap(), by_row.data()), *importer, Tpetra::INSERT);
  return all;
}

std::optional<PlainRows> plain_rows(const Matrix &)
{
  return std::nullopt;
}

/// result = factor result + the product of the operator, or of its transpose, with x.
template <typename Operator>
void apply(const Operator &map, const Vector &x, const double factor, Vector &result,
           const bool transposed)
{
  const auto domain = map.getDomainMap(), range = map.getRangeMap();
  TpetraVector written = view_of(transposed ? domain : range, result.begin());
  map.apply(view_of(transposed ? range : domain, x.begin()), written,
            transposed ? Teuchos::TRANS : Teuchos::NO_TRANS, 1, factor);
}

void multiply(const Matrix &matrix, const Vector &x, Vector &result)
{
  apply(matrix.trilinos_matrix(), x, 0, result, false);
}

void multiply_and_add(const Matrix &matrix, const Vector &x, Vector &result, const bool transposed)
{
  apply(matrix.trilinos_matrix(), x, 1, result, transposed);
}

template <typename Data>
void smooth_for_flows(Data &data)
{
  data.elliptic = data.symmetric = false;
  data.smoother_type = "ILUT";
}

template <typename Preconditioner>
void precondition(const Preconditioner &preconditioner, Vector &x, const Vector &b)
{
  apply(preconditioner.trilinos_operator(), b, 0, x, false);
}
} // namespace pintoc::internal::trilinos
