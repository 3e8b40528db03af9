#pragma once

#include <cstddef>
#include <type_traits>
#include <utility>

/// Without Epetra, deal.II's Trilinos vector is one of Tpetra, which has no begin() and end().
namespace pintoc::internal
{
template <typename VectorType, typename = void>
inline constexpr bool has_begin = false;

template <typename VectorType>
inline constexpr bool
  has_begin<VectorType, std::void_t<decltype(std::declval<VectorType &>().begin())>> = true;

template <typename VectorType>
auto *local_entries(VectorType &vector)
{
  if constexpr (has_begin<VectorType>)
    return vector.begin();
  else if constexpr (std::is_const_v<VectorType>)
    return vector.trilinos_vector().getData().getRawPtr();
  else
    return vector.trilinos_vector().getDataNonConst().getRawPtr();
}

template <typename VectorType>
std::size_t n_local_entries(const VectorType &vector)
{
  if constexpr (has_begin<VectorType>)
    return vector.end() - vector.begin();
  else
    return vector.locally_owned_size();
}
} // namespace pintoc::internal
