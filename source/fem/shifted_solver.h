#pragma once

#include <pintoc/fem/finite_element_backend.h>

#include "fem/complex_cg.h"
#include "sparse/shift_cache.h"
#include "sparse/substructures.h"

namespace pintoc::internal
{
/// Solves (M + gamma K) x = b with x = b = 0 in the fixed entries.
class ShiftedSolver
{
public:
  /// @p kind is not `automatic`, and only `multigrid` has a @p coarser level.
  ShiftedSolver(const Operators &operators, LinearSolver kind, CoarserLevel coarser);

  /// An iteration starts from 0, and stops once the residual has fallen by @p reduction.
  void solve(double gamma, const DistributedVector &b, DistributedVector &x, double reduction,
             bool transposed = false);

  /// The same for any shift. A real @p gamma leaves @p imaginary alone.
  void solve_in_place(std::complex<double> gamma, DistributedVector &real,
                      DistributedVector &imaginary, double reduction, bool transposed = false);

  /// For a finer level's multigrid: the solution, or else one cycle.
  void cycle(double gamma, const DistributedVector &b, DistributedVector &x);

  /// Call it when the values of the matrices have changed.
  void forget();

  unsigned int n_setups() const { return setup_count; }

  const LinearSolver kind;
  const CoarserLevel coarser;

private:
  struct System
  {
    sparse::Substructures::Shift factors;
    std::unique_ptr<MultigridCycle> cycle;
  };
  /// Only a cycle for a matrix that is not symmetric can be @p transposed.
  const System &system_for(std::complex<double> gamma, bool transposed = false);

  /// For a K that is not symmetric: cycles for M + |gamma| K, accelerated like GMRES.
  void iterate_on_flow(std::complex<double> gamma, DistributedVector &real,
                       DistributedVector &imaginary, double reduction, bool transposed);

  const Operators &operators;
  /// Both are set up at their first use.
  std::optional<sparse::Substructures> substructures;
  std::optional<ComplexCg> complex_cg;
  DistributedVector right_side;
  sparse::ShiftCache<System> systems;
  unsigned int setup_count = 0;
};
} // namespace pintoc::internal
