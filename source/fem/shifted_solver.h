#pragma once

#include <pintoc/fem/finite_element_backend.h>

#include "fem/complex_cg.h"
#include "sparse/substructures.h"

namespace pintoc::internal
{
/// Solves (M + gamma K) x = b with x = b = 0 in the fixed entries. It keeps up to 96 set-ups.
class ShiftedSolver
{
public:
  /// @p kind is not `automatic`, and only `multigrid` has a @p coarser level.
  ShiftedSolver(const Operators &operators, LinearSolver kind, CoarserLevel coarser);

  /// An iteration starts from 0, and stops once the residual has fallen by @p reduction.
  void solve(double gamma, const DistributedVector &b, DistributedVector &x, double reduction);

  /// The same for any shift. A real @p gamma leaves @p imaginary alone.
  void solve_in_place(std::complex<double> gamma, DistributedVector &real,
                      DistributedVector &imaginary, double reduction);

  /// For a finer level's multigrid: the solution, or else one cycle.
  void cycle(double gamma, const DistributedVector &b, DistributedVector &x);

  unsigned int n_setups() const { return setup_count; }

  const LinearSolver kind;

private:
  struct System
  {
    std::complex<double> gamma;
    sparse::Substructures::Shift factors;
    std::unique_ptr<MultigridCycle> cycle;
  };
  const System &system_for(std::complex<double> gamma);

  const Operators &operators;
  const CoarserLevel coarser;
  /// Both are set up at their first use.
  std::optional<sparse::Substructures> substructures;
  std::optional<ComplexCg> complex_cg;
  DistributedVector right_side;
  std::vector<System> systems;
  unsigned int setup_count = 0;
};
} // namespace pintoc::internal
