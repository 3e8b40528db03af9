// Tutorial 1: step-26 of deal.II's tutorial, made parallel in time.
//
//   mpirun -n 4 ./heat [REFINEMENTS]
//
// It solves y_t - Laplace y = s on an L-shaped domain with y = 0 on the boundary, where two heaters
// take turns, and writes heat-001.vtu to heat-025.vtu.

#include <pintoc/matrices/matrix_equation.h>

#include "step_26.h"

#include <iostream>

int main(int argc, char **argv)
try
{
  const dealii::Utilities::MPI::MPI_InitFinalize mpi(argc, argv, 1);
  using Vector = dealii::Vector<double>;
  const Step26 plate(argc > 1 ? std::stoi(argv[1]) : 4);

  // All ranks go to time, and each holds the whole mesh. With a second argument, groups of that
  // many would share a distributed mesh, which you would build on ranks.space().
  const pintoc::SpaceTimeCommunicator ranks(MPI_COMM_WORLD);

  // The equation M y' + K y = s(t). This takes the place of step-26's system matrix, its
  // condensation, its boundary values and its solver.
  pintoc::MatrixEquation<Vector> heat(ranks, plate.mass, plate.laplace, plate.constraints);
  heat.source = [&](const double time, Vector &load)
  { load.add(Step26::power(0, time), plate.heaters[0], Step26::power(1, time), plate.heaters[1]); };

  // The method has order 5, so 25 steps stand in for step-26's 250. They end where the sources
  // jump.
  pintoc::Pfasst<Vector> solver = heat.solver(heat.time_grid(0, 0.5, 25));

  // There is no time loop. Each rank writes the steps that it has solved.
  solver.after_step = [&](const unsigned int step, double /*time*/, const Vector &y)
  { plate.write("heat", step + 1, y); };
  Vector y = heat.vector();
  solver.solve(y);

  if (ranks.is_root())
    std::cout << y.size()
              << " unknowns, norm at the end time: " << std::sqrt(heat.inner_product(y, y)) << '\n';
  return 0;
}
catch (const std::exception &error)
{
  std::cerr << error.what() << '\n';
  return 1;
}
