#pragma once

#include <complex>
#include <cstddef>
#include <vector>

namespace pintoc::internal::kernels
{
/**
 * The direct step of an equation with a diagonal d, entry by entry. The inputs combine to the
 * components of a Diagonalization, these are divided by 1 - gamma d, and T makes the outputs.
 */
struct ModeSolve
{
  using Table = std::vector<std::vector<double>>;

  const double *diagonal = nullptr;
  std::vector<const double *> inputs;
  /// For each input, its factor in each component.
  Table factors;
  /// One for each real component, and one for each pair.
  std::vector<std::complex<double>> gammas;
  /// For each output, the factor of each component.
  const Table *to_nodes = nullptr;
  std::vector<double *> outputs;
  /// Whether the result is added to the outputs.
  bool adds = false;
};

void solve_modes(const ModeSolve &solve, std::size_t n);
} // namespace pintoc::internal::kernels
