#include "endurance/mpi_census.h"

#include <mpi.h>

#include <thread>

namespace
{
using pintoc::testing::census;

void dawdle()
{
  if (census.delays && (*census.delays)() % 16 == 0)
    std::this_thread::sleep_for(std::chrono::microseconds((*census.delays)() % 300));
}

template <typename Call>
int count_completion(const MPI_Request *request, const Call &call)
{
  const bool was_open = *request != MPI_REQUEST_NULL;
  const int result = call();
  census.open_requests -= was_open && *request == MPI_REQUEST_NULL ? 1 : 0;
  return result;
}
} // namespace

// MPI's profiling interface: these replace the library's functions. The parentheses keep off
// the macros of the same names in PETSc's headers.
int(MPI_Isend)(const void *buffer, int count, MPI_Datatype type, int to, int tag, MPI_Comm comm,
               MPI_Request *request)
{
  dawdle();
  ++census.open_requests;
  ++census.messages;
  return PMPI_Isend(buffer, count, type, to, tag, comm, request);
}

int(MPI_Irecv)(void *buffer, int count, MPI_Datatype type, int from, int tag, MPI_Comm comm,
               MPI_Request *request)
{
  dawdle();
  ++census.open_requests;
  return PMPI_Irecv(buffer, count, type, from, tag, comm, request);
}

int MPI_Ibarrier(MPI_Comm comm, MPI_Request *request)
{
  ++census.open_requests;
  return PMPI_Ibarrier(comm, request);
}

int(MPI_Wait)(MPI_Request *request, MPI_Status *status)
{
  dawdle();
  return count_completion(request, [&] { return PMPI_Wait(request, status); });
}

int MPI_Test(MPI_Request *request, int *done, MPI_Status *status)
{
  return count_completion(request, [&] { return PMPI_Test(request, done, status); });
}

int MPI_Comm_split(MPI_Comm comm, int color, int key, MPI_Comm *result)
{
  ++census.open_communicators;
  return PMPI_Comm_split(comm, color, key, result);
}

int MPI_Comm_dup(MPI_Comm comm, MPI_Comm *result)
{
  ++census.open_communicators;
  return PMPI_Comm_dup(comm, result);
}

int MPI_Comm_free(MPI_Comm *comm)
{
  --census.open_communicators;
  return PMPI_Comm_free(comm);
}
