// Prints the machine's units of cost, as JSON: see doc/performance.md.

#include <fftw3.h>

#include <algorithm>
#include <chrono>
#include <cmath>
#include <iostream>
#include <numeric>
#include <vector>

namespace
{
/// The best time of @p work within a third of a second, with @p prepare before each.
template <typename Prepare, typename Work>
double best_seconds(const Prepare &prepare, const Work &work)
{
  double best = HUGE_VAL;
  for (double spent = 0; spent < 0.3;)
  {
    prepare();
    const auto start = std::chrono::steady_clock::now();
    work();
    const std::chrono::duration<double> elapsed = std::chrono::steady_clock::now() - start;
    best = std::min(best, elapsed.count());
    spent += elapsed.count();
  }
  return best;
}

/// FFTW's real-to-complex transform and its inverse, with a measured plan.
double fft_pair_seconds(const std::vector<int> &shape)
{
  const std::size_t n = std::accumulate(shape.begin(), shape.end(), 1, std::multiplies<>());
  double *values = fftw_alloc_real(n);
  fftw_complex *modes = fftw_alloc_complex(n);
  const auto rank = static_cast<int>(shape.size());
  fftw_plan forward = fftw_plan_dft_r2c(rank, shape.data(), values, modes, FFTW_MEASURE);
  fftw_plan backward = fftw_plan_dft_c2r(rank, shape.data(), modes, values, FFTW_MEASURE);

  // Each pair multiplies the values by n, so a timing must end before they overflow.
  const unsigned int pairs = n < 1000 ? 64 : 2;
  const double seconds = best_seconds(
    [&]
    {
      for (std::size_t i = 0; i < n; ++i)
        values[i] = 1 / (1. + static_cast<double>(i % 17));
    },
    [&]
    {
      for (unsigned int k = 0; k < pairs; ++k)
      {
        fftw_execute(forward);
        fftw_execute(backward);
      }
    });
  fftw_destroy_plan(forward);
  fftw_destroy_plan(backward);
  fftw_free(values);
  fftw_free(modes);
  return seconds / pairs;
}

/// Of y += a x on one core, far beyond the caches: two reads and a write for each entry.
double memory_bytes_per_second()
{
  constexpr std::size_t n = 1 << 25;
  std::vector<double> x(n, 1.), y(n, 1.);
  const double seconds = best_seconds([] {},
                                      [&]
                                      {
                                        for (std::size_t i = 0; i < n; ++i)
                                          y[i] += 0.5 * x[i];
                                      });
  // Using the result keeps the loop.
  return y[n / 2] > 1 ? 3 * sizeof(double) * n / seconds : 0;
}
} // namespace

int main()
{
  std::cout << R"({"pair_128": )" << fft_pair_seconds({128}) << R"(, "pair_64_cubed": )"
            << fft_pair_seconds({64, 64, 64}) << R"(, "bandwidth": )" << memory_bytes_per_second()
            << "}\n";
}
