// Prints what one PFASST iteration of one step costs: see doc/performance.md.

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

pintoc::RunSummary run_quietly(const std::filesystem::path &file,
                               std::vector<std::string> overrides)
{
  pintoc::RunOptions options;
  options.parameter_file = file;
  options.overrides = std::move(overrides);
  options.overrides.insert(options.overrides.end(), {"Time/Warm start=false", "Output/Fields="});
  options.output_directory = "output/benchmark";
  std::ostream silent(nullptr);
  return pintoc::run_case(options, MPI_COMM_SELF, silent);
}

double iterations_of(const pintoc::RunSummary &run)
{
  return static_cast<double>(run.state.iterations + run.adjoint.iterations);
}

void measure_in_fft_pairs(const std::filesystem::path &file, const std::vector<int> &fine_grid,
                          const unsigned int repetitions)
{
  pintoc::RunSummary run;
  double pair = fft_pair_seconds(fine_grid), seconds = HUGE_VAL;
  for (unsigned int k = 0; k < repetitions; ++k)
  {
    run = run_quietly(file, {});
    seconds = std::min(seconds, run.optimization_seconds);
    pair = std::min(pair, fft_pair_seconds(fine_grid));
  }
  const double iteration = seconds / iterations_of(run);
  std::cout << boost::format("%s: J = %.6e in %.2f s and %.0f PFASST iterations, peak %.2f GB\n"
                             "  one iteration %.2f us, one FFT pair %.3f us: %.1f pairs") %
                 file.stem().string() % run.optimizer->value % seconds % iterations_of(run) %
                 (static_cast<double>(run.peak_memory_bytes) / 1e9) % (1e6 * iteration) %
                 (1e6 * pair) % (iteration / pair)
            << std::endl;
}

/// Finite elements with multigrid, at about 20,000 unknowns and at ten times as many.
void measure_growth(const std::filesystem::path &file)
{
  const auto run_with = [&](const unsigned int cells)
  {
    return run_quietly(file, {"Space/Cells=" + std::to_string(cells), "Space/Refinements=2, 3",
                              "Space/Linear solver=amg", "Time/Tolerance=1e-8", "Time/Steps=2",
                              "Optimizer/Maximum iterations=0"});
  };
  // Most of a small run's memory is shared libraries, which would hide the growth.
  const auto baseline = static_cast<double>(run_with(1).peak_memory_bytes);
  std::vector<std::array<double, 3>> rows;
  for (const unsigned int cells : {9, 29})
  {
    const pintoc::RunSummary run = run_with(cells);
    double seconds = run.optimization_seconds;
    for (unsigned int k = 0; k < 4; ++k)
      seconds = std::min(seconds, run_with(cells).optimization_seconds);
    rows.push_back({static_cast<double>(run.unknowns), seconds / iterations_of(run),
                    static_cast<double>(run.peak_memory_bytes) - baseline});
    std::cout << boost::format(
                   "amg: %.0f unknowns, %.0f iterations of %.1f ms, %.0f MB above %.0f MB") %
                   rows.back()[0] % iterations_of(run) % (1e3 * rows.back()[1]) %
                   (rows.back()[2] / 1e6) % (baseline / 1e6)
              << std::endl;
  }
  std::cout << boost::format("  growth: unknowns %.1f, time per iteration %.1f, memory %.1f") %
                 (rows[1][0] / rows[0][0]) % (rows[1][1] / rows[0][1]) % (rows[1][2] / rows[0][2])
            << std::endl;
}
} // namespace

int main(int argc, char **argv)
try
{
  const std::vector<std::string> arguments(argv + 1, argv + argc);
  int name_only = 1;
  const dealii::Utilities::MPI::MPI_InitFinalize mpi(name_only, argv, 1);
  // One case for each process, since a process has only one peak of memory.
  const bool usable =
    arguments.size() == 2 && dealii::Utilities::MPI::n_mpi_processes(MPI_COMM_WORLD) == 1;
  const std::string name = usable ? arguments[1] : "";
  const std::filesystem::path examples = usable ? arguments[0] : "";
  if (name == "nagumo")
    measure_in_fft_pairs(examples / "nagumo.prm", {128}, 7);
  else if (name == "heat")
    measure_in_fft_pairs(examples / "heat.prm", {64, 64, 64}, 2);
  else if (name == "amg")
    measure_growth(examples / "square.prm");
  else
  {
    std::cerr << "Usage, on one rank: pintoc-benchmark PRM_DIRECTORY nagumo|heat|amg\n";
    return 2;
  }
  return 0;
}
catch (const std::exception &error)
{
  std::cerr << "pintoc-benchmark: error: " << error.what() << '\n';
  return 3;
}
