#include "base/kernels.h"

#include <algorithm>
#include <array>
#include <cstring>
#include <numeric>

#if defined(__x86_64__) && defined(__GNUC__) && !defined(__clang__) && __GNUC__ >= 12
#define PINTOC_FOR_EACH_CPU __attribute__((target_clones("arch=x86-64-v3", "default")))
#else
#define PINTOC_FOR_EACH_CPU
#endif

namespace pintoc::internal::kernels
{
namespace
{
using Lanes = double __attribute__((vector_size(32)));
constexpr std::size_t lane_count = sizeof(Lanes) / sizeof(double);

/// Eight independent sums hide the latency of the fused multiply-add and fit into registers.
constexpr std::size_t register_count = 8;
constexpr std::size_t strip = register_count * lane_count;

#define PINTOC_INLINE inline __attribute__((always_inline))

/// A few registers' worth of consecutive entries.
template <typename Pack, std::size_t count>
struct Strip
{
  // NOLINTNEXTLINE(bugprone-sizeof-expression): a Pack may be a single double.
  static constexpr std::size_t width = sizeof(Pack) / sizeof(Row::gamma);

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
  }

  PINTOC_INLINE void add(const std::vector<Row::Term> &terms, const double *const *inputs,
                         const std::size_t offset)
  {
    for (const Row::Term &term : terms)
      update(inputs[term.input] + offset,
             [factor = term.factor](Pack &sum, const Pack &x) { sum += factor * x; });
  }

  PINTOC_INLINE void store(double *output) const
  {
#pragma GCC unroll 8
    for (std::size_t k = 0; k < count; ++k)
    {
      const Pack pack = packs[k];
      std::memcpy(output + k * width, &pack, sizeof(Pack));
    }
  }

  PINTOC_INLINE double square() const
  {
    Pack squares{};
#pragma GCC unroll 8
    for (std::size_t k = 0; k < count; ++k)
      squares += packs[k] * packs[k];
    std::array<double, width> lanes{};
    std::memcpy(lanes.data(), &squares, sizeof(Pack));
    return std::accumulate(lanes.begin() + 1, lanes.end(), lanes[0]);
  }

  std::array<Pack, count> packs{};
};

template <typename Pack, std::size_t count>
PINTOC_INLINE void combine_strip(std::vector<Row> &rows, const double *const *inputs,
                                 const double *diagonal, const std::size_t offset)
{
  for (Row &row : rows)
  {
    Strip<Pack, count> sums;
    if (!row.scaled.empty())
    {
      sums.add(row.scaled, inputs, offset);
      sums.update(diagonal + offset, [](Pack &sum, const Pack &d) { sum *= d; });
    }
    sums.add(row.plain, inputs, offset);
    if (row.gamma != 0)
      sums.update(diagonal + offset,
                  [gamma = row.gamma](Pack &sum, const Pack &d) { sum /= 1 - gamma * d; });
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
  using Pair = double __attribute__((vector_size(16)));
  std::size_t i = 0;
  for (; i + strip <= n; i += strip)
    combine_strip<Lanes, register_count>(rows, inputs, diagonal, i);
  for (; i + lane_count <= n; i += lane_count)
    combine_strip<Lanes, 1>(rows, inputs, diagonal, i);
  for (; i + 2 <= n; i += 2)
    combine_strip<Pair, 1>(rows, inputs, diagonal, i);
  if (i < n)
    combine_strip<double, 1>(rows, inputs, diagonal, i);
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
