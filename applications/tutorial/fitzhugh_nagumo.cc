// Tutorial 3: optimal control of a nonlinear system, with functions of your own in place of
// matrices.
//
//   mpirun -n 4 ./fitzhugh_nagumo
//
// A pulse runs along a nerve fibre with insulated ends. A current u is to put it out:
//
//   v_t = v_xx + v (v - a) (1 - v) - w + u,   w_t = epsilon (v - b w),
//   J = 1/2 int |v|^2 + |w|^2 dt + lambda/2 int |u|^2 dt.
//
// Space is discretized by finite volumes, so the mass matrix is the identity times the cell size.

#include <pintoc/control/check_functions.h>
#include <pintoc/control/reduced_functional.h>
#include <pintoc/optimization/optimizer.h>
#include <pintoc/optimization/taylor_test.h>

#include <deal.II/base/mpi.h>
#include <deal.II/lac/block_vector.h>

#include <iostream>

namespace
{
// Block 0 holds v, and block 1 holds w. A control has block 0 alone.
using Values = dealii::BlockVector<double>;
using pintoc::TimePoint;

constexpr unsigned int n = 100;
constexpr double h = 40. / n, a = 0.1, b = 2, epsilon = 0.02, lambda = 0.1;

// result = the flux of v into each cell.
void diffuse(const Values &y, Values &result)
{
  result = 0;
  for (unsigned int i = 0; i + 1 < n; ++i)
  {
    const double flux = (y.block(0)[i + 1] - y.block(0)[i]) / h;
    result.block(0)[i] += flux;
    result.block(0)[i + 1] -= flux;
  }
}

// Solves h y - gamma diffuse(y) = rhs, which is tridiagonal in v.
void solve(const double gamma, const Values &rhs, Values &y)
{
  const double coupling = gamma / h;
  std::array<double, n> ratio{};
  dealii::Vector<double> &v = y.block(0);
  for (unsigned int i = 0; i < n; ++i)
  {
    const double pivot = h + coupling * ((i > 0 ? 1 - ratio[i - 1] : 0) + (i + 1 < n ? 1 : 0));
    ratio[i] = coupling / pivot;
    v[i] = (rhs.block(0)[i] + (i > 0 ? coupling * v[i - 1] : 0)) / pivot;
  }
  for (unsigned int i = n - 1; i-- > 0;)
    v[i] += ratio[i] * v[i + 1];
  y.block(1).equ(1 / h, rhs.block(1));
}

pintoc::Equation<Values> make_equation()
{
  // The equation M y' = F_I + F_E. The reaction is not stiff, so it can be the explicit part.
  pintoc::Equation<Values> equation;
  equation.reinit_vector = [](Values &vector) { vector.reinit(2, n); };
  equation.apply_mass = [](const Values &y, Values &result) { result.equ(h, y); };
  equation.implicit_function = [](const TimePoint &, const Values &y, Values &f) { diffuse(y, f); };
  equation.solve_implicit = [](const TimePoint &, const double gamma, const Values &rhs, Values &y,
                               double) { solve(gamma, rhs, y); };
  equation.explicit_function = [](const TimePoint &, const Values &y, Values &f)
  {
    for (unsigned int i = 0; i < n; ++i)
    {
      const double v = y.block(0)[i], w = y.block(1)[i];
      f.block(0)[i] = h * (v * (v - a) * (1 - v) - w);
      f.block(1)[i] = h * epsilon * (v - b * w);
    }
  };

  // Optimal control also needs the transposed Jacobians. Diffusion is its own transpose.
  pintoc::Linearization<Values> &linearization = equation.linearization;
  linearization.implicit_transposed = [](const TimePoint &, const Values &, const Values &p,
                                         Values &f) { diffuse(p, f); };
  linearization.solve_transposed =
    [](const TimePoint &, const Values &, const double gamma, const Values &rhs, Values &p, double)
  { solve(gamma, rhs, p); };
  linearization.explicit_transposed =
    [](const TimePoint &, const Values &y, const Values &p, Values &f)
  {
    for (unsigned int i = 0; i < n; ++i)
    {
      const double v = y.block(0)[i], slope = -3 * v * v + 2 * (1 + a) * v - a;
      f.block(0)[i] = h * (slope * p.block(0)[i] + epsilon * p.block(1)[i]);
      f.block(1)[i] = h * (-p.block(0)[i] - epsilon * b * p.block(1)[i]);
    }
  };
  return equation;
}

// The current enters the first equation only. Left empty, a control would act on both.
pintoc::ControlSpace<Values> make_control_space()
{
  pintoc::ControlSpace<Values> space;
  space.reinit_vector = [](Values &u) { u.reinit(1, n); };
  space.inner_product = [](const Values &u, const Values &other) { return h * (u * other); };
  space.action = [](const TimePoint &, const Values &u, Values &result)
  {
    result.block(0).equ(h, u.block(0));
    result.block(1) = 0;
  };
  space.adjoint_action = [](const TimePoint &, const Values &p, Values &u)
  { u.block(0) = p.block(0); };
  return space;
}
} // namespace

int main(int argc, char **argv)
try
{
  const dealii::Utilities::MPI::MPI_InitFinalize mpi(argc, argv, 1);
  const pintoc::SpaceTimeCommunicator ranks(MPI_COMM_WORLD);
  const pintoc::TimeGrid grid(ranks, /*start_time=*/0, /*end_time=*/20, /*n_steps=*/40);
  std::ostream log(ranks.is_root() ? std::cout.rdbuf() : nullptr);

  const pintoc::Equation<Values> equation = make_equation();
  pintoc::ControlProblem<Values> problem;
  problem.state = equation;
  problem.control = make_control_space();
  problem.objective = pintoc::tracking_objective(equation, pintoc::Tracking<Values>(), lambda);
  problem.initial_state.reinit(2, n);
  for (unsigned int i = 0; i < n; ++i)
    problem.initial_state.block(0)[i] = 0.5 - 0.5 * std::tanh((i + 0.5) * h - 8);

  // This names a function that does not agree with the others, as after a slip in a sign.
  pintoc::check_functions(grid, problem);

  // The functional solves the state equation for value(), and the adjoint one for gradient().
  pintoc::ReducedFunctional<Values> functional(grid, problem);
  pintoc::Trajectory<Values> control = functional.zero_control();

  // A Taylor test tries the whole gradient: any mistake in it turns order 2 into order 1.
  pintoc::Trajectory<Values> direction = control;
  for (const TimePoint &point : functional.time_points())
    for (unsigned int i = 0; i < n; ++i)
      direction[point].block(0)[i] = std::sin(0.1 * i + 0.3 * point.time);
  log << "Taylor order: " << pintoc::taylor_test(functional, control, direction, 1e-2).back().order
      << std::endl;

  pintoc::Optimizer<pintoc::Trajectory<Values>> optimizer;
  optimizer.after_iteration = [&](const pintoc::OptimizerState &state, const auto &)
  { log << "iteration " << state.iteration << ": J = " << state.value << std::endl; };
  const bool converged =
    optimizer.minimize(functional, control).status == pintoc::OptimizerStatus::converged;
  log << (converged ? "converged" : "not converged") << std::endl;

  // Each rank holds the results of its own steps only.
  if (grid.owns(grid.n_steps() - 1))
    std::cout << "largest |v| at the end time: "
              << functional.state()[functional.time_points().back()].block(0).linfty_norm()
              << std::endl;
  return converged ? 0 : 1;
}
catch (const std::exception &error)
{
  std::cerr << error.what() << '\n';
  return 1;
}
