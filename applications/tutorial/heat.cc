// Tutorial 1: a heat solver of the usual deal.II kind, made parallel in time.
//
//   mpirun -n 4 ./heat
//
// It solves y_t - Laplace y = s on the unit square, with y = 0 on the boundary. The source is
// chosen so that y = cos(3 t) sin(pi x) sin(pi y).

#include <pintoc/time/pfasst.h>

#include <deal.II/base/function.h>
#include <deal.II/base/mpi.h>
#include <deal.II/dofs/dof_tools.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/grid/grid_generator.h>
#include <deal.II/lac/dynamic_sparsity_pattern.h>
#include <deal.II/lac/sparse_direct.h>
#include <deal.II/numerics/matrix_tools.h>
#include <deal.II/numerics/vector_tools.h>

#include <iostream>
#include <map>

using namespace dealii;

namespace
{
// What you have already: a mesh, matrices, and a way to solve a backward Euler step.
struct HeatProblem
{
  HeatProblem()
  {
    GridGenerator::hyper_cube(mesh);
    mesh.refine_global(4);
    dofs.distribute_dofs(FE_Q<2>(2));
    DoFTools::make_zero_boundary_constraints(dofs, constraints);
    constraints.close();

    DynamicSparsityPattern couplings(dofs.n_dofs());
    DoFTools::make_sparsity_pattern(dofs, couplings, constraints, false);
    pattern.copy_from(couplings);
    mass.reinit(pattern);
    laplace.reinit(pattern);
    const Function<2> *const no_coefficient = nullptr;
    MatrixCreator::create_mass_matrix(dofs, QGauss<2>(3), mass, no_coefficient, constraints);
    MatrixCreator::create_laplace_matrix(dofs, QGauss<2>(3), laplace, no_coefficient, constraints);

    const ScalarFunctionFromFunctionObject<2> bump(
      [](const Point<2> &p)
      { return std::sin(numbers::PI * p[0]) * std::sin(numbers::PI * p[1]); });
    shape.reinit(dofs.n_dofs());
    VectorTools::interpolate(dofs, bump, shape);
    constraints.set_zero(shape);
  }

  // Solves (M + gamma K) y = rhs. Only a few values of gamma occur, so each keeps its factors.
  void solve(const double gamma, const Vector<double> &rhs, Vector<double> &y)
  {
    const auto [entry, is_new] = factors.try_emplace(gamma);
    if (is_new)
    {
      SparseMatrix<double> system(pattern);
      system.copy_from(mass);
      system.add(gamma, laplace);
      entry->second.initialize(system);
    }
    entry->second.vmult(y, rhs);
  }

  Triangulation<2> mesh;
  DoFHandler<2> dofs{mesh};
  AffineConstraints<double> constraints;
  SparsityPattern pattern;
  SparseMatrix<double> mass, laplace;
  std::map<double, SparseDirectUMFPACK> factors;
  Vector<double> shape;
};
} // namespace

int main(int argc, char **argv)
try
{
  const Utilities::MPI::MPI_InitFinalize mpi(argc, argv, 1);
  using Values = Vector<double>;
  using pintoc::TimePoint;

  // All ranks go to time here. With a second argument, groups of that many share a distributed
  // mesh, which you would build on ranks.space().
  const pintoc::SpaceTimeCommunicator ranks(MPI_COMM_WORLD);
  const pintoc::TimeGrid grid(ranks, /*start_time=*/0, /*end_time=*/1, /*n_steps=*/8);
  HeatProblem heat;

  // What pintoc needs: the equation as M y' = F(y) + s(t), and the solve.
  pintoc::Equation<Values> equation;
  equation.reinit_vector = [&](Values &vector) { vector.reinit(heat.dofs.n_dofs()); };
  equation.apply_mass = [&](const Values &y, Values &result) { heat.mass.vmult(result, y); };
  equation.implicit_function = [&](const TimePoint &, const Values &y, Values &result)
  {
    heat.laplace.vmult(result, y);
    result *= -1;
  };
  equation.source = [&](const TimePoint &point, Values &result)
  {
    heat.mass.vmult(result, heat.shape);
    result *=
      2 * numbers::PI * numbers::PI * std::cos(3 * point.time) - 3 * std::sin(3 * point.time);
  };
  equation.solve_implicit = [&](const TimePoint &, const double gamma, const Values &rhs, Values &y,
                                double /*tolerance*/) { heat.solve(gamma, rhs, y); };

  // Two levels on the same mesh, with 2 and 4 Radau nodes: order 7 in time.
  pintoc::Pfasst<Values>::AdditionalData settings;
  settings.nodes = {2, 4};
  pintoc::Pfasst<Values> solver(grid, equation, settings);

  // Hooks run on the rank that owns the step. after_step is the place to write output.
  solver.after_iteration = [&](const pintoc::IterationReport &report)
  {
    if (report.converged)
      std::cout << "rank " << ranks.time_rank() << " solved step " << report.step << " in "
                << report.iteration << " iterations" << std::endl;
  };

  Values y = heat.shape;
  solver.solve(y);

  y.add(-std::cos(3 * grid.end_time()), heat.shape);
  if (ranks.is_root())
    std::cout << "error at the end time: " << y.linfty_norm() << std::endl;
  return 0;
}
catch (const std::exception &error)
{
  std::cerr << error.what() << '\n';
  return 1;
}
