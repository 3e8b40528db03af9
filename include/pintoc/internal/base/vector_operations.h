#pragma once

#include <pintoc/base/exceptions.h>
#include <pintoc/internal/base/kernels.h>
#include <pintoc/internal/compatibility/vectors.h>

#include <algorithm>
#include <functional>
#include <type_traits>
#include <vector>

/**
 * The core's view of a deal.II vector: one or more blocks of contiguous, locally owned entries.
 * Nothing here communicates.
 */
namespace pintoc::internal
{
template <typename VectorType, typename = void>
inline constexpr bool has_blocks = false;

template <typename VectorType>
inline constexpr bool has_blocks<VectorType, std::void_t<typename VectorType::BlockType>> = true;

template <typename VectorType>
unsigned int block_count(const VectorType &vector)
{
  if constexpr (has_blocks<VectorType>)
    return vector.n_blocks();
  else
    return 1;
}

template <typename VectorType>
auto &block_of(VectorType &vector, [[maybe_unused]] const unsigned int block)
{
  if constexpr (has_blocks<std::remove_const_t<VectorType>>)
    return vector.block(block);
  else
    return vector;
}

template <typename VectorType>
auto *entries(VectorType &vector, const unsigned int block)
{
  return local_entries(block_of(vector, block));
}

template <typename VectorType>
std::size_t entry_count(const VectorType &vector, const unsigned int block)
{
  return n_local_entries(block_of(vector, block));
}

template <typename VectorType>
std::size_t entry_count(const VectorType &vector)
{
  std::size_t count = 0;
  for (unsigned int b = 0; b < block_count(vector); ++b)
    count += entry_count(vector, b);
  return count;
}

/// Out of line, so that the checks in sweeps stay small.
[[noreturn]] inline __attribute__((noinline)) void refuse_sizes()
{
  throw ExcInput("Vectors of different sizes cannot be combined.");
}

template <typename VectorType>
void require_equal_sizes(const VectorType &x, const VectorType &y)
{
  if (entry_count(x) != entry_count(y))
    refuse_sizes();
}

/// out = a x + b y
template <typename VectorType>
void assign(VectorType &out, const double a, const VectorType &x, const double b,
            const VectorType &y)
{
  require_equal_sizes(out, x);
  require_equal_sizes(out, y);
  for (unsigned int block = 0; block < block_count(out); ++block)
    kernels::axpby(entries(out, block), a, entries(x, block), b, entries(y, block),
                   entry_count(out, block));
}

template <typename VectorType>
void assign(VectorType &out, const VectorType &x)
{
  require_equal_sizes(out, x);
  for (unsigned int b = 0; b < block_count(out); ++b)
    std::copy_n(entries(x, b), entry_count(x, b), entries(out, b));
}

/// Exchanges the storage of two vectors of one layout. Not every block vector has a swap().
template <typename VectorType>
void swap_entries(VectorType &x, VectorType &y)
{
  for (unsigned int b = 0; b < block_count(x); ++b)
    block_of(x, b).swap(block_of(y, b));
}

template <typename VectorType>
void fill(VectorType &vector, const double value)
{
  for (unsigned int b = 0; b < block_count(vector); ++b)
    std::fill_n(entries(vector, b), entry_count(vector, b), value);
}

template <typename VectorType>
double local_dot(const VectorType &x, const VectorType &y)
{
  double sum = 0;
  for (unsigned int b = 0; b < block_count(x); ++b)
    sum += kernels::dot(entries(x, b), entries(y, b), entry_count(x, b));
  return sum;
}

template <typename VectorType>
void pack(const VectorType &vector, std::vector<double> &buffer)
{
  buffer.clear();
  for (unsigned int b = 0; b < block_count(vector); ++b)
    buffer.insert(buffer.end(), entries(vector, b), entries(vector, b) + entry_count(vector, b));
}

template <typename VectorType>
void unpack(const std::vector<double> &buffer, VectorType &vector)
{
  const double *next = buffer.data();
  for (unsigned int b = 0; b < block_count(vector); ++b)
  {
    std::copy_n(next, entry_count(vector, b), entries(vector, b));
    next += entry_count(vector, b);
  }
}

template <typename VectorType>
VectorType make_vector(const std::function<void(VectorType &)> &reinit_vector)
{
  AssertThrow(reinit_vector, ExcMissingFunction("reinit_vector"));
  VectorType vector;
  reinit_vector(vector);
  fill(vector, 0);
  return vector;
}

template <typename VectorType>
std::vector<VectorType> make_vectors(const std::size_t count,
                                     const std::function<void(VectorType &)> &reinit_vector)
{
  return count == 0 ? std::vector<VectorType>()
                    : std::vector<VectorType>(count, make_vector(reinit_vector));
}
} // namespace pintoc::internal
