#pragma once

#include <pintoc/base/trajectory.h>
#include <pintoc/internal/base/vector_operations.h>

namespace pintoc::internal
{
template <typename Point>
inline constexpr bool is_trajectory = false;
template <typename VectorType>
inline constexpr bool is_trajectory<Trajectory<VectorType>> = true;

/// Calls @p visit with the corresponding local entries of vectors, or of trajectories.
template <typename Visitor, typename First, typename... Others>
void for_each_entry(const Visitor &visit, First &first, Others &...others)
{
  if constexpr (is_trajectory<std::remove_const_t<First>>)
    for (auto vector = first.begin(); vector != first.end(); ++vector)
      for_each_entry(visit, *vector, *(others.begin() + (vector - first.begin()))...);
  else
    for (unsigned int b = 0; b < block_count(first); ++b)
      [&, n = entry_count(first, b)](auto *...arrays)
      {
        for (std::size_t i = 0; i < n; ++i)
          visit(arrays[i]...);
      }(entries(first, b), entries(others, b)...);
}

/// result = x + factor y, in one pass.
template <typename Point>
void set_sum(Point &result, const Point &x, const double factor, const Point &y)
{
  if constexpr (is_trajectory<Point>)
    for (std::ptrdiff_t i = 0; i < x.end() - x.begin(); ++i)
      set_sum(result.begin()[i], x.begin()[i], factor, y.begin()[i]);
  else
    assign(result, 1, x, factor, y);
}
} // namespace pintoc::internal
