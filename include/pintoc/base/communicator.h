#pragma once

#include <mpi.h>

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

private:
  struct Groups;
  std::shared_ptr<const Groups> groups;
};
} // namespace pintoc
