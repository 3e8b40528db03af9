#include <pintoc/internal/base/kernels.h>

#include "base/lanes.h"

#include <algorithm>

namespace pintoc::internal::kernels
{
namespace
{
unsigned int lanes_of_this_cpu() noexcept
{
#ifdef __x86_64__
  __builtin_cpu_init();
  if (__builtin_cpu_supports("avx512vl") && __builtin_cpu_supports("avx512dq"))
    return pack_width<EightLanes>;
  if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma"))
    return pack_width<FourLanes>;
#endif
  return pack_width<TwoLanes>;
}

/// Eight independent sums hide the latency of the fused multiply-add and fit into registers.
constexpr std::size_t register_count = 8;

/// A few registers' worth of consecutive entries, and perhaps two more.
template <typename Pack, std::size_t count, bool with_pair = false>
struct Strip
{
  static constexpr std::size_t width = pack_width<Pack>,
                               length = count * width + (with_pair ? 2 : 0);

  template <typename Operation>
  PINTOC_INLINE void update(const double *input, const Operation &operation)
  {
#pragma GCC unroll 8
    for (std::size_t k = 0; k < count; ++k)
    {
      Pack entries;
      load(entries, input + k * width);
      operation(packs[k], entries);
    }
    if constexpr (with_pair)
      operation(pair, TwoLanes{input[count * width], input[count * width + 1]});
  }

  PINTOC_INLINE void add(const std::vector<Row::Term> &terms, const double *const *inputs,
                         const std::size_t offset)
  {
    for (const Row::Term &term : terms)
      update(inputs[term.input] + offset,
             [factor = term.factor](auto &sum, const auto &x) { sum += factor * x; });
  }

  PINTOC_INLINE void write(double *output) const
  {
#pragma GCC unroll 8
    for (std::size_t k = 0; k < count; ++k)
      store(output + k * width, packs[k]);
    if constexpr (with_pair)
      store(output + count * width, pair);
  }

  PINTOC_INLINE double square() const
  {
    std::array<Pack, 2> squares{};
#pragma GCC unroll 8
    for (std::size_t k = 0; k < count; ++k)
      squares[k % 2] += packs[k] * packs[k];
    return sum_of_lanes<Pack>(squares[0] + squares[1]) +
           (with_pair ? sum_of_lanes<TwoLanes>(pair * pair) : 0);
  }

  std::array<Pack, count> packs{};
  TwoLanes pair{};
};

/// Calls Work::apply<Strip>(offset, arguments) on ever shorter strips that cover [offset, n).
template <typename Work, typename Pack, std::size_t count = register_count, typename... Arguments>
PINTOC_INLINE void cover(std::size_t offset, const std::size_t n, Arguments... arguments)
{
  using Plain = Strip<Pack, count>;
  // A real transform has two entries more than points. Alone, they would cost as much as a strip.
  for (; offset + Plain::length <= n; offset += Plain::length)
  {
    if constexpr (count > 1)
      if (offset + Plain::length + 2 == n)
        return Work::template apply<Strip<Pack, count, true>>(offset, arguments...);
    Work::template apply<Plain>(offset, arguments...);
  }
  if constexpr (count > 1)
    cover<Work, Pack, count / 2>(offset, n, arguments...);
  else if constexpr (pack_width<Pack> > 2)
    cover<Work, TwoLanes, 1>(offset, n, arguments...);
  else if constexpr (Plain::width == 2)
    cover<Work, double, 1>(offset, n, arguments...);
}

template <typename Work>
struct InStrips
{
  template <typename Pack, typename... Arguments>
  static PINTOC_INLINE void run(const std::size_t n, Arguments... arguments)
  {
    cover<Work, Pack>(0, n, arguments...);
  }
};

struct Combine
{
  template <typename Sums>
  static PINTOC_INLINE void apply(const std::size_t offset, std::vector<Row> *rows,
                                  const double *const *inputs, const double *diagonal)
  {
    for (Row &row : *rows)
    {
      Sums sums;
      if (!row.scaled.empty())
      {
        sums.add(row.scaled, inputs, offset);
        sums.update(diagonal + offset, [](auto &sum, const auto &d) { sum *= d; });
      }
      sums.add(row.plain, inputs, offset);
      if (row.gamma != 0)
        sums.update(diagonal + offset,
                    [gamma = row.gamma](auto &sum, const auto &d) { sum /= 1 - gamma * d; });
      sums.write(row.output + offset);
      if (row.measured)
        row.square += sums.square();
    }
  }
};

struct Axpby
{
  template <typename Sums>
  static PINTOC_INLINE void apply(const std::size_t offset, double *out, const double a,
                                  const double *x, const double b, const double *y)
  {
    Sums sums;
    if (a != 0)
      sums.update(x + offset, [a](auto &sum, const auto &entry) { sum = a * entry; });
    if (b != 0)
      sums.update(y + offset, [b](auto &sum, const auto &entry) { sum += b * entry; });
    sums.write(out + offset);
  }
};

struct Multiply
{
  template <typename Products>
  static PINTOC_INLINE void apply(const std::size_t offset, double *out, const double a,
                                  const double *x, const double *y)
  {
    Products products;
    products.update(x + offset, [a](auto &product, const auto &entry) { product = a * entry; });
    products.update(y + offset, [](auto &product, const auto &entry) { product *= entry; });
    products.write(out + offset);
  }
};

struct SolveDiagonal
{
  template <typename Values>
  static PINTOC_INLINE void apply(const std::size_t offset, double *out, const double *x,
                                  const double gamma, const double *diagonal)
  {
    Values values;
    values.update(x + offset, [](auto &value, const auto &entry) { value = entry; });
    values.update(diagonal + offset,
                  [gamma](auto &value, const auto &d) { value /= 1 - gamma * d; });
    values.write(out + offset);
  }
};

struct Horner
{
  template <typename Values>
  static PINTOC_INLINE void apply(const std::size_t offset, double *x,
                                  const std::vector<double> *coefficients)
  {
    Values values;
    for (auto c = coefficients->rbegin(); c != coefficients->rend(); ++c)
      values.update(x + offset, [c = *c](auto &value, const auto &y) { value = value * y + c; });
    values.write(x + offset);
  }
};

struct Dot
{
  /// The sum of the products of the corresponding entries of all arrays.
  template <typename Pack, typename... Arrays>
  static PINTOC_INLINE double run(const std::size_t n, Arrays... arrays)
  {
    std::array<Pack, 4> sums{};
    std::size_t i = 0;
    while (i + sums.size() * pack_width<Pack> <= n)
      for (Pack &sum : sums)
      {
        Pack product = Pack{} + 1, factor;
        ((load(factor, arrays + i), product *= factor), ...);
        sum += product;
        i += pack_width<Pack>;
      }
    double result = sum_of_lanes<Pack>((sums[0] + sums[1]) + (sums[2] + sums[3]));
    for (; i < n; ++i)
      result += (... * arrays[i]);
    return result;
  }
};
} // namespace

unsigned int lane_count = lanes_of_this_cpu();

void combine(std::vector<Row> &rows, const double *const *inputs, const double *diagonal,
             const std::size_t n)
{
  dispatch<InStrips<Combine>>(n, &rows, inputs, diagonal);
}

void axpby(double *out, const double a, const double *x, const double b, const double *y,
           const std::size_t n)
{
  dispatch<InStrips<Axpby>>(n, out, a, x, b, y);
}

double dot(const double *x, const double *y, const std::size_t n)
{
  return dispatch<Dot>(n, x, y);
}

double weighted_dot(const double *weights, const double *x, const double *y, const std::size_t n)
{
  return dispatch<Dot>(n, weights, x, y);
}

void multiply(double *out, const double a, const double *x, const double *y, const std::size_t n)
{
  dispatch<InStrips<Multiply>>(n, out, a, x, y);
}

void solve_diagonal(double *out, const double *x, const double gamma, const double *d,
                    const std::size_t n)
{
  dispatch<InStrips<SolveDiagonal>>(n, out, x, gamma, d);
}

void polynomial(double *x, const std::vector<double> &coefficients, const std::size_t n)
{
  dispatch<InStrips<Horner>>(n, x, &coefficients);
}
} // namespace pintoc::internal::kernels
