#include "base/formula_kernels.h"

#include "base/lanes.h"

#include <cmath>

namespace pintoc::internal::kernels
{
namespace
{
struct ArrayOperations
{
  template <typename Formula>
  static PINTOC_INLINE void for_each(const ArrayOperation &step, const std::size_t n,
                                     const Formula &formula)
  {
    const auto [a, b, c] = step.arguments;
    double *result = step.result;
#ifdef __clang__
#pragma clang loop vectorize(assume_safety)
#else
#pragma GCC ivdep
#endif
    for (std::size_t i = 0; i < n; ++i)
      result[i] = formula(a[i], b[i], c[i]);
  }

  template <typename Pack>
  static PINTOC_INLINE void run(const ArrayOperation *steps, const std::size_t count,
                                const std::size_t n)
  {
    for (const ArrayOperation *step = steps; step != steps + count; ++step)
      switch (step->operation)
      {
      case Operation::add:
        for_each(*step, n, [](double a, double b, double) { return a + b; });
        break;
      case Operation::subtract:
        for_each(*step, n, [](double a, double b, double) { return a - b; });
        break;
      case Operation::multiply:
        for_each(*step, n, [](double a, double b, double) { return a * b; });
        break;
      case Operation::divide:
        for_each(*step, n, [](double a, double b, double) { return a / b; });
        break;
      case Operation::power:
        for_each(*step, n, [](double a, double b, double) { return std::pow(a, b); });
        break;
      case Operation::chain:
        for_each(*step, n, [](double a, double b, double) { return (b == 0 ? 0 : a) * b; });
        break;
      case Operation::select:
        for_each(*step, n, [](double a, double b, double c) { return a != 0 ? b : c; });
        break;
      case Operation::less:
        for_each(*step, n, [](double a, double b, double) { return a < b ? 1. : 0.; });
        break;
      case Operation::less_or_equal:
        for_each(*step, n, [](double a, double b, double) { return a <= b ? 1. : 0.; });
        break;
      case Operation::equal:
        for_each(*step, n, [](double a, double b, double) { return a == b ? 1. : 0.; });
        break;
      case Operation::minimum:
        for_each(*step, n, [](double a, double b, double) { return b < a ? b : a; });
        break;
      case Operation::maximum:
        for_each(*step, n, [](double a, double b, double) { return a < b ? b : a; });
        break;
      case Operation::angle:
        for_each(*step, n, [](double a, double b, double) { return std::atan2(a, b); });
        break;
      case Operation::call:
        for_each(*step, n, [f = step->function](double a, double, double) { return f(a); });
        break;
      case Operation::constant:
      case Operation::variable:
        for_each(*step, n, [](double a, double, double) { return a; });
      }
  }
};
} // namespace

void run_operations(const ArrayOperation *operations, const std::size_t count, const std::size_t n)
{
  dispatch<ArrayOperations>(operations, count, n);
}

void run_operations_once(const ArrayOperation *operations, const std::size_t count)
{
  ArrayOperations::run<double>(operations, count, 1);
}
} // namespace pintoc::internal::kernels
