#pragma once

#include <mpi.h>

#include <exception>
#include <memory>

namespace pintoc
{
/**
 * The ranks of a job, arranged as time x space. Consecutive ranks form one space group, so that
 * the frequent messages in space stay within a node. Copies share the communicators, and the last
 * one frees them.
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

  unsigned int time_rank() const;
  unsigned int n_time_ranks() const;
  unsigned int space_rank() const;
  unsigned int n_space_ranks() const;
  bool is_root() const { return time_rank() == 0 && space_rank() == 0; }

  /**
   * Runs @p work. An exception passes through if all ranks throw one. If some do not within
   * seconds, they may be waiting for this rank, so it prints the message and aborts the job with
   * status 3. pintoc's solvers run your functions this way.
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
