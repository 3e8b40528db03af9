#include <pintoc/driver/run.h>

#include <deal.II/base/mpi.h>

#include <string>
#include <vector>

int main(int argc, char **argv)
{
  // PETSc, which deal.II starts, must not take our flags for its own.
  const std::vector<std::string> arguments(argv + 1, argv + argc);
  int name_only = 1;
  const dealii::Utilities::MPI::MPI_InitFinalize mpi(name_only, argv, 1);
  return pintoc::run_program(arguments, MPI_COMM_WORLD);
}
