#pragma once

#include <mpi.h>

namespace pintoc::internal
{
/// The levels that pintoc passes to MPI_Pcontrol(), which does nothing unless a profiler listens.
enum class Phase : int
{
  /// Before and after the optimization.
  outside = 100,
  optimizer,
  forward_solve,
  backward_solve,
  /// Back to one of the first two.
  after_solve
};

/// Marks a phase until the end of the scope.
class PhaseScope
{
public:
  PhaseScope(const Phase phase, const Phase next) : next(next)
  {
    MPI_Pcontrol(static_cast<int>(phase));
  }
  ~PhaseScope() { MPI_Pcontrol(static_cast<int>(next)); }
  PhaseScope(const PhaseScope &) = delete;
  PhaseScope &operator=(const PhaseScope &) = delete;

private:
  Phase next;
};
} // namespace pintoc::internal
