#include "sparse/product_kernels.h"

#include "base/lanes.h"

namespace pintoc::internal::sparse
{
namespace
{
struct MultiplyRows
{
  template <typename Pack>
  static PINTOC_INLINE void run(const CompressedRows *matrix, const double *x, double *result)
  {
    constexpr std::ptrdiff_t width = 4, lookahead = 256;
    const int *column = matrix->columns;
    const double *value = matrix->values;
    for (std::size_t row = 0; row < matrix->n_rows; ++row)
    {
      const int *end = matrix->columns + matrix->starts[row + 1];
      kernels::FourLanes sums{}, entries;
#pragma GCC unroll 1
      for (; end - column >= width; column += width, value += width)
      {
        __builtin_prefetch(value + lookahead);
        kernels::load(entries, value);
        sums +=
          entries * kernels::FourLanes{x[column[0]], x[column[1]], x[column[2]], x[column[3]]};
      }
      double sum = kernels::sum_of_lanes(sums);
      for (std::ptrdiff_t k = 1; k < width && column != end; ++k)
        sum += *value++ * x[*column++];
      result[row] = sum;
    }
  }
};
} // namespace

void multiply(const CompressedRows &matrix, const double *x, double *result)
{
  kernels::dispatch<MultiplyRows>(&matrix, x, result);
}
} // namespace pintoc::internal::sparse
