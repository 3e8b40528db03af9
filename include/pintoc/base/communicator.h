#pragma once

#include <mpi.h>

#include <exception>
#include <memory>

/// Parallel-in-time solvers and optimal control for deal.II. Start at Equation, Pfasst and
/// ReducedFunctional.
namespace pintoc
{
/**
 * The ranks of a job, arranged as a table of time ranks by space ranks. The ranks of one *space
 * group* share a mesh and its vectors, as in any parallel deal.II program. Different groups hold
 * the same mesh, and work on different time steps.
 *
 * @code
 * // With 8 ranks, this makes 4 groups of 2.
 * const SpaceTimeCommunicator layout(MPI_COMM_WORLD, 2);
 * dealii::parallel::distributed::Triangulation<2> mesh(layout.space());
 * const TimeGrid steps(layout, 0, 1, 32);
 * @endcode
 *
 * Consecutive ranks form a group, so that the frequent messages in space stay within a machine.
 * Copies share the communicators, and the last one frees them. In this manual, *collective in
 * space* means that all ranks of a group must call a function together, and *collective* that all
 * ranks must.
 */
class SpaceTimeCommunicator
{
public:
  /// Collective. Throws ExcInput unless @p n_space_ranks divides the size of @p parent.
  explicit SpaceTimeCommunicator(MPI_Comm parent, unsigned int n_space_ranks = 1);

  /// All ranks. Like the next two, the reference lives as long as any copy of this object.
  const MPI_Comm &all() const;
  /// The ranks that hold the same part of space at other times.
  const MPI_Comm &time() const;
  /// The ranks that share this rank's time steps. Meshes and vectors live here.
  const MPI_Comm &space() const;

  /// The index of this rank's space group.
  unsigned int time_rank() const;
  /// The number of space groups, and so of steps that can be worked on at once.
  unsigned int n_time_ranks() const;
  /// This rank's index within its group.
  unsigned int space_rank() const;
  /// The size of each group.
  unsigned int n_space_ranks() const;
  /// Whether this is the first rank of all, which is the one to print from.
  bool is_root() const { return time_rank() == 0 && space_rank() == 0; }

  /**
   * Runs @p work, and returns its result. An exception passes through if all ranks throw one. If
   * some do not within 5 seconds, or 20 for an Error, they may be waiting for this rank's messages.
   * Then it prints the exception and aborts the job with status 3. pintoc's solves run your
   * functions this way, but its constructors do not.
   */
  template <typename Work>
  auto guarded(const Work &work) const
  {
    try
    {
      return work();
    }
    catch (...)
    {
      abort_unless_all_throw(std::current_exception());
      throw;
    }
  }

private:
  void abort_unless_all_throw(const std::exception_ptr &exception) const;

  struct Groups;
  std::shared_ptr<const Groups> groups;
};
} // namespace pintoc
