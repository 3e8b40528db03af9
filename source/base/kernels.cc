#include "base/kernels.h"

#include <algorithm>
#include <array>
#include <cstring>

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

/// Entries per pass through all rows: few enough for the inputs to stay in the first cache.
constexpr std::size_t cache_block = 4 * strip;

template <typename Pack, std::size_t count>
inline __attribute__((always_inline)) void
combine_packs(const Rows::Term *first, const Rows::Term *last, const double *const *inputs,
              double *output, const std::size_t offset)
{
  constexpr std::size_t width = sizeof(Pack) / sizeof(Rows::Term::factor);
  std::array<Pack, count> sums{};
  for (const Rows::Term *term = first; term != last; ++term)
  {
    const double *input = inputs[term->input] + offset;
#pragma GCC unroll 8
    for (std::size_t k = 0; k < count; ++k)
    {
      Pack entries;
      std::memcpy(&entries, input + k * width, sizeof(Pack));
      sums[k] += term->factor * entries;
    }
  }
#pragma GCC unroll 8
  for (std::size_t k = 0; k < count; ++k)
  {
    const Pack sum = sums[k];
    std::memcpy(output + offset + k * width, &sum, sizeof(Pack));
  }
}
} // namespace

PINTOC_FOR_EACH_CPU
void combine(const Rows &rows, const double *const *inputs, double *const *outputs,
             const std::size_t n)
{
  using Pair = double __attribute__((vector_size(16)));
  for (std::size_t begin = 0; begin < n; begin += cache_block)
  {
    const std::size_t end = std::min(n, begin + cache_block);
    const Rows::Term *first = rows.terms.data();
    for (std::size_t row = 0; row < rows.ends.size(); ++row)
    {
      const Rows::Term *last = rows.terms.data() + rows.ends[row];
      std::size_t i = begin;
      for (; i + strip <= end; i += strip)
        combine_packs<Lanes, register_count>(first, last, inputs, outputs[row], i);
      for (; i + lane_count <= end; i += lane_count)
        combine_packs<Lanes, 1>(first, last, inputs, outputs[row], i);
      for (; i + 2 <= end; i += 2)
        combine_packs<Pair, 1>(first, last, inputs, outputs[row], i);
      if (i < end)
        combine_packs<double, 1>(first, last, inputs, outputs[row], i);
      first = last;
    }
  }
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
void divide_shifted(double *out, const double *x, const double a, const double b, const double *d,
                    const std::size_t n)
{
  for (std::size_t i = 0; i < n; ++i)
    out[i] = x[i] / (a + b * d[i]);
}

PINTOC_FOR_EACH_CPU
void polynomial(double *x, const std::vector<double> &coefficients, const std::size_t n)
{
  constexpr std::size_t count = register_count / 2;
  std::size_t i = 0;
  for (; i + count * lane_count <= n; i += count * lane_count)
  {
    std::array<Lanes, count> values{};
    for (auto c = coefficients.rbegin(); c != coefficients.rend(); ++c)
#pragma GCC unroll 4
      for (std::size_t k = 0; k < count; ++k)
      {
        Lanes arguments;
        std::memcpy(&arguments, x + i + k * lane_count, sizeof(Lanes));
        values[k] = values[k] * arguments + *c;
      }
#pragma GCC unroll 4
    for (std::size_t k = 0; k < count; ++k)
    {
      const Lanes value = values[k];
      std::memcpy(x + i + k * lane_count, &value, sizeof(Lanes));
    }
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
