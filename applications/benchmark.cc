// Prints what one PFASST iteration of one step costs, in FFT pairs: see doc/performance.md.

#include <pintoc/driver/run.h>

#include <deal.II/base/mpi.h>

#include <boost/format.hpp>
#include <fftw3.h>

#include <algorithm>
#include <chrono>
#include <cmath>
#include <filesystem>
#include <iostream>
#include <numeric>

namespace
{
struct Benchmark
{
  std::string name, file;
  std::vector<int> fine_grid;
  unsigned int repetitions;
};

/// The best time for FFTW's real-to-complex transform and its inverse, with a measured plan.
double fft_pair_seconds(const std::vector<int> &shape)
{
  const std::size_t n = std::accumulate(shape.begin(), shape.end(), 1, std::multiplies<>());
  double *values = fftw_alloc_real(n);
  fftw_complex *modes = fftw_alloc_complex(n);
  const auto rank = static_cast<int>(shape.size());
  fftw_plan forward = fftw_plan_dft_r2c(rank, shape.data(), values, modes, FFTW_MEASURE);
  fftw_plan backward = fftw_plan_dft_c2r(rank, shape.data(), modes, values, FFTW_MEASURE);

  // Each pair multiplies the values by n, so a timing must end before they overflow.
  const std::size_t pairs = n < 1000 ? 64 : 2;
  double best = HUGE_VAL;
  for (double spent = 0; spent < 0.5;)
  {
    for (std::size_t i = 0; i < n; ++i)
      values[i] = 1 / (1. + static_cast<double>(i % 17));
    const auto start = std::chrono::steady_clock::now();
    for (std::size_t k = 0; k < pairs; ++k)
    {
      fftw_execute(forward);
      fftw_execute(backward);
    }
    const std::chrono::duration<double> elapsed = std::chrono::steady_clock::now() - start;
    best = std::min(best, elapsed.count() / static_cast<double>(pairs));
    spent += elapsed.count();
  }
  fftw_destroy_plan(forward);
  fftw_destroy_plan(backward);
  fftw_free(values);
  fftw_free(modes);
  // The solver must plan as it would in a run of its own.
  fftw_forget_wisdom();
  return best;
}

void measure(const Benchmark &benchmark, const std::filesystem::path &examples)
{
  pintoc::RunOptions options;
  options.parameter_file = examples / benchmark.file;
  options.overrides = {"Time/Warm start=false", "Output/Fields="};
  options.output_directory = "output/benchmark-" + benchmark.name;

  std::ostream silent(nullptr);
  pintoc::RunSummary run;
  double pair = fft_pair_seconds(benchmark.fine_grid), seconds = HUGE_VAL;
  for (unsigned int k = 0; k < benchmark.repetitions; ++k)
  {
    run = pintoc::run_case(options, MPI_COMM_SELF, silent);
    seconds = std::min(seconds, run.optimization_seconds);
    pair = std::min(pair, fft_pair_seconds(benchmark.fine_grid));
  }
  const auto iterations = static_cast<double>(run.state.iterations + run.adjoint.iterations);
  std::cout << boost::format("%-8s %12.6e %9.2f %11.0f %15.2f %10.3f %7.1f %10.2f") %
                 benchmark.name % run.optimizer->value % seconds % iterations %
                 (1e6 * seconds / iterations) % (1e6 * pair) % (seconds / iterations / pair) %
                 (static_cast<double>(run.peak_memory_bytes) / 1e9)
            << std::endl;
}
} // namespace

int main(int argc, char **argv)
try
{
  const std::vector<std::string> arguments(argv + 1, argv + argc);
  int name_only = 1;
  const dealii::Utilities::MPI::MPI_InitFinalize mpi(name_only, argv, 1);
  // In order of memory, since a process has only one peak.
  const std::vector<Benchmark> benchmarks = {{"nagumo", "nagumo.prm", {128}, 7},
                                             {"heat", "heat.prm", {64, 64, 64}, 1}};
  std::vector<Benchmark> chosen;
  std::copy_if(benchmarks.begin(), benchmarks.end(), std::back_inserter(chosen),
               [&](const Benchmark &benchmark) {
                 return arguments.size() == 1 ||
                        (arguments.size() == 2 && arguments[1] == benchmark.name);
               });
  if (chosen.empty() || dealii::Utilities::MPI::n_mpi_processes(MPI_COMM_WORLD) > 1)
  {
    std::cerr << "Usage, on one rank: pintoc-benchmark PRM_DIRECTORY [nagumo | heat]\n";
    return 2;
  }
  std::cout << "case                J   seconds  iterations  iteration [us]  pair [us]   pairs  "
               "peak [GB]\n";
  for (const Benchmark &benchmark : chosen)
    measure(benchmark, arguments[0]);
  return 0;
}
catch (const std::exception &error)
{
  std::cerr << "pintoc-benchmark: error: " << error.what() << '\n';
  return 3;
}
