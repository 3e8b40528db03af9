#pragma once

#include <array>
#include <cstddef>

namespace pintoc::internal::kernels
{
enum class Operation
{
  constant,
  variable,
  add,
  subtract,
  multiply,
  divide,
  power,
  /// A product that is 0 wherever its second factor is, even if the first is not finite.
  chain,
  /// The second argument where the first is not 0, and the third elsewhere.
  select,
  less,
  less_or_equal,
  equal,
  minimum,
  maximum,
  angle,
  call
};

/// One operation on whole arrays. The result may be one of the arguments.
struct ArrayOperation
{
  Operation operation;
  double (*function)(double);
  std::array<const double *, 3> arguments;
  double *result;
};

/// Runs @p count operations in turn, each on @p n entries.
void run_operations(const ArrayOperation *operations, std::size_t count, std::size_t n);

/// The same on one entry each, without the cost of setting up loops.
void run_operations_once(const ArrayOperation *operations, std::size_t count);
} // namespace pintoc::internal::kernels
