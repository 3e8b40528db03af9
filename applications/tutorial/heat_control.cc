// Tutorial 2: the heaters of step-26 under optimal control.
//
//   mpirun -n 4 ./heat_control [REFINEMENTS]
//
// Which powers 0 <= u_k(t) <= 1 keep the plate nearest to the temperature y_d = 0.01?
//
//   J = 1/2 int |y - y_d|^2 dt + lambda/2 int |u|^2 dt,   M y' + K y = u_0 b_0 + u_1 b_1.

#include <pintoc/matrices/tracking_problem.h>

#include "step_26.h"

#include <iostream>

int main(int argc, char **argv)
try
{
  const dealii::Utilities::MPI::MPI_InitFinalize mpi(argc, argv, 1);
  using Vector = dealii::Vector<double>;
  const Step26 plate(argc > 1 ? std::stoi(argv[1]) : 4);
  const pintoc::SpaceTimeCommunicator ranks(MPI_COMM_WORLD);
  std::ostream log(ranks.is_root() ? std::cout.rdbuf() : nullptr);

  // The equation of the first tutorial, without its source. It brings its own adjoint.
  const pintoc::MatrixEquation<Vector> heat(ranks, plate.mass, plate.laplace, plate.constraints);

  // The heaters are now the control. Without loads, it would be a source on the whole plate.
  pintoc::TrackingProblem<Vector>::AdditionalData data;
  data.target = [warm = heat.vector() = 0.01](const pintoc::TimePoint &) { return warm; };
  data.control_cost = 1e-6;
  data.loads = plate.heaters;
  data.lower_bound = 0;
  data.upper_bound = 1;
  pintoc::TrackingProblem<Vector> heating(heat.time_grid(0, 0.5, 25), heat, data);

  heating.optimizer.after_iteration = [&](const pintoc::OptimizerState &state, const auto &)
  { log << "iteration " << state.iteration << ": J = " << state.value << std::endl; };
  const bool converged = heating.minimize().status == pintoc::OptimizerStatus::converged;
  log << (converged ? "converged" : "not converged") << std::endl;

  // Each rank holds the results at the nodes of its own steps. The last of three ends a step.
  for (const pintoc::TimePoint &point : heating.functional.time_points())
    if (point.node == 2)
    {
      const Vector &u = heating.control[point];
      std::cout << "t = " << point.time << ": powers " << u[0] << " " << u[1] << std::endl;
      plate.write("control", point.step + 1, heating.functional.state()[point]);
    }
  return converged ? 0 : 1;
}
catch (const std::exception &error)
{
  std::cerr << error.what() << '\n';
  return 1;
}
