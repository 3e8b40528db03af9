// A program written against release 0.1.0, which must keep working as it stands. It includes each
// header of that release, and fills its structs by position where a user might.

#include <pintoc/base/communicator.h>
#include <pintoc/base/exceptions.h>
#include <pintoc/base/scalar_field.h>
#include <pintoc/base/time_grid.h>
#include <pintoc/base/trajectory.h>
#include <pintoc/control/actuator.h>
#include <pintoc/control/control_problem.h>
#include <pintoc/control/discretization.h>
#include <pintoc/control/reaction.h>
#include <pintoc/control/reduced_functional.h>
#include <pintoc/driver/run.h>
#include <pintoc/fem/boundary_conditions.h>
#include <pintoc/fem/finite_element_backend.h>
#include <pintoc/optimization/functional.h>
#include <pintoc/optimization/optimizer.h>
#include <pintoc/optimization/taylor_test.h>
#include <pintoc/pfasst/hierarchy.h>
#include <pintoc/pfasst/pfasst.h>
#include <pintoc/pfasst/settings.h>
#include <pintoc/rol/adaptors.h>
#include <pintoc/sdc/collocation.h>
#include <pintoc/sdc/equation.h>
#include <pintoc/sdc/sweeper_type.h>
#include <pintoc/spectral/spectral_backend.h>

#include <deal.II/base/mpi.h>

#include <iostream>

using namespace pintoc;

namespace
{
using Values = DistributedVector;

/// Heat on (0, pi) from sin x, for a time of 1.
double square_after_free_decay(const TimeGrid &grid, const Discretization &space,
                               const Values &start)
{
  const PfasstSettings settings{NodeFamily::lobatto, {3, 5}, SweeperType::imex, 1e-12, 50, 1,
                                Integrator::pfasst,  1};
  Pfasst<Values> solver(grid, space.hierarchy(), settings, Direction::forward);
  unsigned int n_events = 0;
  solver.name = "heat";
  solver.before_step = [&](unsigned int) { ++n_events; };
  solver.after_iteration = [&](const IterationReport &report)
  { n_events += report.converged ? 1 : 0; };
  solver.after_step = [&](unsigned int, double, const Values &) { ++n_events; };

  Trajectory<Values> solution(grid, solver.collocation().size(),
                              [&](Values &v) { v.reinit(start); });
  solver.solve(start, solution, Start::warm);
  Values y = start;
  solver.solve(y);
  const SolverStatistics &work = solver.statistics();
  AssertThrow(n_events == 3 * work.solves * grid.local_steps().size() && solution.fits(grid, 5) &&
                grid.owner(3) == 3 % grid.communicator().n_time_ranks() &&
                grid.step_size() * grid.n_steps() == grid.end_time(),
              ExcSolveFailed("The hooks or the grid have changed."));
  return space.inner_product(y, y);
}

/// The same heat problem, steered towards 0 with the control cost 0.1.
double least_cost(const TimeGrid &grid, const Discretization &space, const Values &start)
{
  const Hierarchy<Values> levels = space.hierarchy();
  const Equation<Values> &equation = levels.equations.back();
  Tracking<Values> tracking;
  Values zero;
  space.interpolate(ScalarField::constant(0), 0, zero);
  tracking.target = [&](const TimePoint &) -> const Values & { return zero; };
  tracking.inner_product = [&](const Values &a, const Values &b)
  { return space.inner_product(a, b); };
  const Objective<Values> made = tracking_objective(equation, tracking, 0.1);
  const Objective<Values> objective{
    made.control_cost,         made.running_cost, made.running_cost_derivative, nullptr, nullptr,
    made.running_cost_hessian, nullptr,           made.tracking_weight};

  const std::unique_ptr<Actuator> actuator = distributed_actuator(space);
  const ControlProblem<Values> problem{levels, start, actuator->control_space(), objective};
  ReducedFunctional<Values>::AdditionalData data{{}, true};
  data.strategy = GradientStrategy::mixed;
  ReducedFunctional<Values> functional(grid, problem, data);
  const Pfasst<Values> &adjoint_solver = functional.adjoint_solver();

  Trajectory<Values> control = functional.zero_control();
  const Optimizer<Trajectory<Values>> optimizer(
    {DescentMethod::newton_cg, LineSearch::automatic, 20, 1e-8});
  const OptimizerState outcome = optimizer.minimize(functional, control);
  AssertThrow(outcome.status == OptimizerStatus::converged &&
                adjoint_solver.statistics().solves > 0 &&
                std::abs(taylor_test(functional, control, control, 0.1).back().order - 2) < 0.01 &&
                RolVector<Values>(functional, control).norm() > 0,
              ExcSolveFailed("The optimizer has changed."));
  return outcome.value;
}
} // namespace

int main(int argc, char **argv)
try
{
  const dealii::Utilities::MPI::MPI_InitFinalize mpi(argc, argv, 1);
  const SpaceTimeCommunicator ranks(MPI_COMM_WORLD, 1);
  const TimeGrid grid(ranks, 0, 1, 16);
  const Box rod{{M_PI}, {}, BoundaryType::dirichlet};
  const SpectralBackend spectral(ranks, rod, 1, Reaction(), {{{8}, {16}}});
  FiniteElementProblem<1> problem;
  problem.mesh = box_mesh<1>(rod);
  problem.boundary.elsewhere = BoundaryType::dirichlet;
  const FiniteElementBackend<1> elements(ranks, problem, {{3, 4}, {3}});

  std::cout.precision(12);
  for (const auto &[name, space] :
       {std::pair<const char *, const Discretization *>{"spectral", &spectral},
        {"elements", &elements}})
  {
    Values start;
    space->interpolate({[](const Position &x, double) { return std::sin(x[0]); }}, 0, start);
    const double square = square_after_free_decay(grid, *space, start);
    const double cost = least_cost(grid, *space, start);
    if (ranks.is_root())
      std::cout << name << " square = " << square << '\n' << name << " J = " << cost << std::endl;
  }
  return run_program({"--version"}, MPI_COMM_WORLD);
}
catch (const std::exception &error)
{
  std::cerr << error.what() << '\n';
  return 1;
}
