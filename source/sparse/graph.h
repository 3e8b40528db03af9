#pragma once

#include <cstddef>
#include <vector>

namespace pintoc::internal::sparse
{
/// Consecutive items of an array.
template <typename Item>
struct Range
{
  Item *first, *last;
  Item *begin() const { return first; }
  Item *end() const { return last; }
};

/// The pattern of a symmetric matrix in compressed rows. Values are listed like the `columns`.
struct Graph
{
  unsigned int size() const { return starts.size() - 1; }

  Range<const unsigned int> neighbours(const unsigned int row) const
  {
    return {columns.data() + starts[row], columns.data() + starts[row + 1]};
  }

  void end_row() { starts.push_back(columns.size()); }

  std::vector<std::size_t> starts = {0};
  std::vector<unsigned int> columns;
};
} // namespace pintoc::internal::sparse
