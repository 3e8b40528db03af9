#include "base/kernels.h"

#include "base/lanes.h"

#include <algorithm>

namespace pintoc::internal::kernels
{
namespace
{
using Pair = double __attribute__((vector_size(16)));

/// Eight independent sums hide the latency of the fused multiply-add and fit into registers.
constexpr std::size_t register_count = 8;
constexpr std::size_t strip = register_count * lane_count;

/// A few registers' worth of consecutive entries, and perhaps two more.
template <typename Pack, std::size_t count, bool with_pair = false>
struct Strip
{
  static constexpr std::size_t width = pack_width<Pack>;

  template <typename Operation>
  PINTOC_INLINE void update(const double *input, const Operation &operation)
  {
#pragma GCC unroll 8
    for (std::size_t k = 0; k < count; ++k)
    {
      Pack entries;
      std::memcpy(&entries, input + k * width, sizeof(Pack));
      operation(packs[k], entries);
    }
    if constexpr (with_pair)
      operation(pair, Pair{input[count * width], input[count * width + 1]});
  }

  PINTOC_INLINE void add(const std::vector<Row::Term> &terms, const double *const *inputs,
                         const std::size_t offset)
  {
    for (const Row::Term &term : terms)
      update(inputs[term.input] + offset,
             [factor = term.factor](auto &sum, const auto &x) { sum += factor * x; });
  }

  PINTOC_INLINE void store(double *output) const
  {
#pragma GCC unroll 8
    for (std::size_t k = 0; k < count; ++k)
    {
      const Pack pack = packs[k];
      std::memcpy(output + k * width, &pack, sizeof(Pack));
    }
    if constexpr (with_pair)
    {
      const Pair last = pair;
      std::memcpy(output + count * width, &last, sizeof(Pair));
    }
  }

  PINTOC_INLINE double square() const
  {
    std::array<Pack, 2> squares{};
#pragma GCC unroll 8
    for (std::size_t k = 0; k < count; ++k)
      squares[k % 2] += packs[k] * packs[k];
    return sum_of_lanes<Pack>(squares[0] + squares[1]) +
           (with_pair ? sum_of_lanes<Pair>(pair * pair) : 0);
  }

  std::array<Pack, count> packs{};
  Pair pair{};
};

template <typename Sums>
PINTOC_INLINE void combine_strip(std::vector<Row> &rows, const double *const *inputs,
                                 const double *diagonal, const std::size_t offset)
{
  for (Row &row : rows)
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
    sums.store(row.output + offset);
    if (row.measured)
      row.square += sums.square();
  }
}
} // namespace

PINTOC_FOR_EACH_CPU
void combine(std::vector<Row> &rows, const double *const *inputs, const double *diagonal,
             const std::size_t n)
{
  std::size_t i = 0;
  // A real transform has two entries more than points. Alone, they would cost as much as a strip.
  for (; i + strip <= n && i + strip + 2 != n; i += strip)
    combine_strip<Strip<Lanes, register_count>>(rows, inputs, diagonal, i);
  if (i + strip + 2 == n)
    return combine_strip<Strip<Lanes, register_count, true>>(rows, inputs, diagonal, i);
  for (; i + lane_count <= n; i += lane_count)
    combine_strip<Strip<Lanes, 1>>(rows, inputs, diagonal, i);
  for (; i + 2 <= n; i += 2)
    combine_strip<Strip<Pair, 1>>(rows, inputs, diagonal, i);
  if (i < n)
    combine_strip<Strip<double, 1>>(rows, inputs, diagonal, i);
}

PINTOC_FOR_EACH_CPU
void axpby(double *out, const double a, const double *x, const double b, const double *y,
           const std::size_t n)
{
  if (a == 0 && b == 0)
    std::fill_n(out, n, 0.);
  else if (a == 0)
    for (std::size_t i = 0; i < n; ++i)
      out[i] = b * y[i];
  else if (b == 0)
    for (std::size_t i = 0; i < n; ++i)
      out[i] = a * x[i];
  else
    for (std::size_t i = 0; i < n; ++i)
      out[i] = a * x[i] + b * y[i];
}

PINTOC_FOR_EACH_CPU
double dot(const double *x, const double *y, const std::size_t n)
{
  std::array<Lanes, 4> sums{};
  std::size_t i = 0;
  while (i + sums.size() * lane_count <= n)
    for (Lanes &sum : sums)
    {
      Lanes left, right;
      std::memcpy(&left, x + i, sizeof(Lanes));
      std::memcpy(&right, y + i, sizeof(Lanes));
      sum += left * right;
      i += lane_count;
    }
  const Lanes lanes = (sums[0] + sums[1]) + (sums[2] + sums[3]);
  double result = (lanes[0] + lanes[1]) + (lanes[2] + lanes[3]);
  for (; i < n; ++i)
    result += x[i] * y[i];
  return result;
}

PINTOC_FOR_EACH_CPU
void multiply(double *out, const double a, const double *x, const double *y, const std::size_t n)
{
  for (std::size_t i = 0; i < n; ++i)
    out[i] = a * x[i] * y[i];
}

PINTOC_FOR_EACH_CPU
void solve_diagonal(double *out, const double *x, const double gamma, const double *d,
                    const std::size_t n)
{
  for (std::size_t i = 0; i < n; ++i)
    out[i] = x[i] / (1 - gamma * d[i]);
}

PINTOC_FOR_EACH_CPU
void polynomial(double *x, const std::vector<double> &coefficients, const std::size_t n)
{
  std::size_t i = 0;
  for (; i + strip <= n; i += strip)
  {
    Strip<Lanes, register_count> values;
    for (auto c = coefficients.rbegin(); c != coefficients.rend(); ++c)
      values.update(x + i, [c = *c](Lanes &value, const Lanes &y) { value = value * y + c; });
    values.store(x + i);
  }
  for (; i < n; ++i)
  {
    double value = 0;
    for (auto c = coefficients.rbegin(); c != coefficients.rend(); ++c)
      value = value * x[i] + *c;
    x[i] = value;
  }
}
} // namespace pintoc::internal::kernels
