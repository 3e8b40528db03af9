#include "fem/batch_kernels.h"

#include "base/lanes.h"

namespace pintoc::internal::kernels
{
namespace
{
struct TableProduct
{
  template <typename Pack>
  static PINTOC_INLINE void run(const Table *table, const double *x, double *result,
                                const bool adds)
  {
    constexpr std::size_t width = pack_width<Pack>;
    const bool transposed = table->is_transposed;
    const std::size_t n_results = transposed ? table->columns : table->rows,
                      n_terms = transposed ? table->rows : table->columns;
    const std::size_t outer = transposed ? 1 : table->columns,
                      inner = transposed ? table->columns : 1;
    for (std::size_t i = 0; i < n_results; ++i, result += batch_width)
    {
      std::array<Pack, batch_width / width> sums{};
      for (std::size_t k = 0; adds && k < sums.size(); ++k)
        load(sums[k], result + k * width);
      for (std::size_t j = 0; j < n_terms; ++j)
      {
        const double factor = table->entries[i * outer + j * inner];
#pragma GCC unroll 8
        for (std::size_t k = 0; k < sums.size(); ++k)
        {
          Pack term;
          load(term, x + j * batch_width + k * width);
          sums[k] += factor * term;
        }
      }
      for (std::size_t k = 0; k < sums.size(); ++k)
        store(result + k * width, sums[k]);
    }
  }
};

struct EntrywiseProduct
{
  template <typename Pack>
  static PINTOC_INLINE void run(double *result, const double *a, const double *b,
                                const std::size_t n, const bool adds)
  {
    for (std::size_t i = 0; i < n; i += pack_width<Pack>)
    {
      Pack sum{}, left, right;
      if (adds)
        load(sum, result + i);
      load(left, a + i);
      load(right, b + i);
      store(result + i, Pack(sum + left * right));
    }
  }
};
} // namespace

void multiply_table(const Table &table, const double *x, double *result, const bool adds)
{
  dispatch<TableProduct>(&table, x, result, adds);
}

void add_entrywise(double *result, const double *a, const double *b, const std::size_t n,
                   const bool adds)
{
  dispatch<EntrywiseProduct>(result, a, b, n, adds);
}
} // namespace pintoc::internal::kernels
