#pragma once

#include <pintoc/base/communicator.h>

#include <deal.II/base/mpi.h>

namespace pintoc::testing
{
inline SpaceTimeCommunicator all_in_space()
{
  return SpaceTimeCommunicator(MPI_COMM_WORLD,
                               dealii::Utilities::MPI::n_mpi_processes(MPI_COMM_WORLD));
}
} // namespace pintoc::testing
