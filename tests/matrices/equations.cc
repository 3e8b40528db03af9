#include <pintoc/control/check_functions.h>
#include <pintoc/matrices/tracking_problem.h>
#include <pintoc/optimization/taylor_test.h>

#include <deal.II/lac/dynamic_sparsity_pattern.h>
#include <deal.II/lac/full_matrix.h>
#include <deal.II/lac/la_parallel_vector.h>
#include <deal.II/lac/sparse_matrix.h>
#include <deal.II/lac/trilinos_sparse_matrix.h>
#include <deal.II/lac/trilinos_vector.h>

#include "support/checks.h"
#include "support/layouts.h"

using namespace pintoc;

namespace
{
using Serial = dealii::Vector<double>;
using Spread = dealii::LinearAlgebra::distributed::Vector<double>;

/// Linear elements for y_t + velocity y_x = y_xx on [0, pi], with Dirichlet values at both ends.
struct Rod
{
  explicit Rod(const unsigned int n_cells, const double velocity = 0, const bool condenses = false)
    : n(n_cells + 1), h(M_PI / n_cells), couplings(n)
  {
    for (unsigned int i = 0; i < n; ++i)
      for (unsigned int j = i < 2 ? 0 : i - 2; j < std::min(n, i + 3); ++j)
        couplings.add(i, j);
    constraints.add_line(0);
    constraints.add_line(n - 1);
    // This is what a hanging node looks like.
    constraints.add_line(n / 3);
    constraints.add_entries(n / 3, {{n / 3 - 1, 0.5}, {n / 3 + 1, 0.5}});
    constraints.close();
    pattern.copy_from(couplings);
    mass.reinit(pattern);
    stiffness.reinit(pattern);
    dealii::AffineConstraints<double> none;
    none.close();
    const double c = velocity / 2;
    const std::array<double, 4> local_mass = {h / 3, h / 6, h / 6, h / 3},
                                local_stiffness = {1 / h - c, -1 / h + c, -1 / h - c, 1 / h + c};
    for (dealii::types::global_dof_index i = 0; i + 1 < n; ++i)
      for (const auto &[local, matrix] :
           {std::pair(&local_mass, &mass), std::pair(&local_stiffness, &stiffness)})
        (condenses ? constraints : none)
          .distribute_local_to_global(dealii::FullMatrix<double>(2, 2, local->data()), {i, i + 1},
                                      *matrix);
  }

  template <typename VectorType>
  MatrixEquation<VectorType> equation(const SpaceTimeCommunicator &ranks) const
  {
    if constexpr (std::is_same_v<VectorType, Serial>)
      return {ranks, mass, stiffness, constraints};
    else
    {
      dealii::IndexSet owned(n);
      owned.add_range(n * ranks.space_rank() / ranks.n_space_ranks(),
                      n * (ranks.space_rank() + 1) / ranks.n_space_ranks());
      std::array<dealii::TrilinosWrappers::SparseMatrix, 2> spread;
      for (const unsigned int k : {0, 1})
      {
        spread[k].reinit(owned, owned, couplings, ranks.space());
        for (const auto &entry : k == 0 ? mass : stiffness)
          if (owned.is_element(entry.row()))
            spread[k].add(entry.row(), entry.column(), entry.value());
        spread[k].compress(dealii::VectorOperation::add);
      }
      return {ranks, spread[0], spread[1], constraints};
    }
  }

  template <typename VectorType, typename Function>
  VectorType sample(VectorType vector, const Function &function) const
  {
    double *values = internal::entries(vector, 0);
    for (const auto i : vector.locally_owned_elements())
      *values++ =
        i == n / 3 ? (function((i - 1) * h) + function((i + 1) * h)) / 2 : function(i * h);
    return vector;
  }

  const unsigned int n;
  const double h;
  dealii::DynamicSparsityPattern couplings;
  dealii::SparsityPattern pattern;
  dealii::SparseMatrix<double> mass, stiffness;
  dealii::AffineConstraints<double> constraints;
};

double sine(const double x)
{
  return std::sin(x);
}

SpaceTimeCommunicator pairs_in_space()
{
  return SpaceTimeCommunicator(MPI_COMM_WORLD,
                               2 - dealii::Utilities::MPI::n_mpi_processes(MPI_COMM_WORLD) % 2);
}

/// y = exp(-t) cos(x - velocity t) + t x, whose values at the ends change.
template <typename VectorType>
void solve_a_moving_wave(const SpaceTimeCommunicator &ranks)
{
  const Rod rod(400, 1.5);
  MatrixEquation<VectorType> equation = rod.equation<VectorType>(ranks);
  const auto exact = [&](const double t)
  {
    return rod.sample(equation.vector(),
                      [&](const double x) { return std::exp(-t) * std::cos(x - 1.5 * t) + t * x; });
  };
  equation.boundary_values = [&](const double t, VectorType &values) { values = exact(t); };
  equation.source = [&](const double t, VectorType &load)
  { load = rod.sample(load, [&](const double x) { return rod.h * (x + 1.5 * t); }); };
  const TimeGrid grid = equation.time_grid(0, 1, 12);
  check_functions(grid, equation.hierarchy(), exact(0), equation.settings());
  BOOST_TEST(equation.hierarchy().equations.size() == (ranks.n_time_ranks() > 1 ? 2 : 1));

  VectorType direct = exact(0), swept = direct;
  equation.solver(grid).solve(direct);
  Pfasst<VectorType>(TimeGrid(ranks, 0, 1, 12), equation.hierarchy()).solve(swept);
  BOOST_TEST((swept -= direct).linfty_norm() < 1e-7);
  BOOST_TEST((direct -= exact(1)).linfty_norm() < 3e-5);
}
} // namespace

BOOST_AUTO_TEST_SUITE(matrices)

BOOST_AUTO_TEST_CASE(a_wave_with_changing_boundary_values_is_found_with_each_vector_type)
{
  solve_a_moving_wave<Serial>(SpaceTimeCommunicator(MPI_COMM_WORLD));
  solve_a_moving_wave<Spread>(pairs_in_space());
  solve_a_moving_wave<dealii::TrilinosWrappers::MPI::Vector>(testing::all_in_space());
}

BOOST_AUTO_TEST_CASE(constant_boundary_values_come_from_the_constraints)
{
  Rod rod(30);
  rod.constraints.set_inhomogeneity(rod.n - 1, 7 * M_PI);
  const auto equation = rod.equation<Serial>(SpaceTimeCommunicator(MPI_COMM_WORLD));
  Serial y = equation.vector();
  equation.solver(equation.time_grid(0, 40, 20)).solve(y);
  BOOST_TEST((y -= rod.sample(y, [](const double x) { return 7 * x; })).linfty_norm() < 1e-9);
}

BOOST_AUTO_TEST_CASE(each_kind_of_control_meets_the_riccati_equation_of_one_mode)
{
  // For a' = -a + u, the least of (1/2) int a^2 + lambda u^2 dt over [0, 1] is p a(0)^2 / 2.
  constexpr double lambda = 0.1;
  const double root = std::sqrt(1 + 1 / lambda), p = 1 / (1 + root / std::tanh(root));
  for (const bool condenses : {false, true})
    for (const std::string kind : {"function", "lumped", "amplitude"})
    {
      const Rod rod(400, 0, condenses);
      const auto equation = rod.equation<Spread>(pairs_in_space());
      TrackingProblem<Spread>::AdditionalData data;
      data.control_cost = lambda;
      data.initial_state = rod.sample(equation.vector(), sine);
      if (kind == "lumped")
        data.upper_bound = 1;
      if (kind == "amplitude")
        (data.loads = {data.initial_state})[0] *= rod.h / std::sqrt(M_PI / 2);
      TrackingProblem<Spread> problem(equation.time_grid(0, 1, 16), equation, data);
      const OptimizerState outcome = problem.minimize();
      BOOST_TEST_CONTEXT(kind << ", condensed: " << condenses)
      {
        BOOST_TEST((outcome.status == OptimizerStatus::converged));
        BOOST_CHECK_CLOSE(outcome.value, p / 2 * M_PI / 2, 5e-3);
        BOOST_TEST(outcome.iteration < 15);
      }
    }
}

BOOST_AUTO_TEST_CASE(the_gradient_is_exact_with_a_flow_and_with_targets_at_the_boundary)
{
  for (const double bound : {HUGE_VAL, 0.5})
  {
    Rod rod(300, 2);
    rod.constraints.set_inhomogeneity(0, 1);
    const auto equation = rod.equation<Spread>(pairs_in_space());
    TrackingProblem<Spread>::AdditionalData data;
    data.control_cost = 1e-3;
    data.terminal_weight = 3;
    data.terminal_target = rod.sample(equation.vector(), [](const double x) { return 2 + x; });
    data.target = [&](const TimePoint &) { return data.terminal_target; };
    data.upper_bound = bound;
    TrackingProblem<Spread> problem(equation.time_grid(0, 1, 6), equation, data);
    check_functions(problem.functional.time_grid(), problem.problem, equation.settings());
    Trajectory<Spread> direction = problem.control;
    for (const TimePoint &point : problem.functional.time_points())
      direction[point].equ(1 + point.time, rod.sample(equation.vector(), [](const double x)
                                                      { return x * std::sin(x); }));
    BOOST_CHECK_CLOSE(taylor_test(problem.functional, problem.control, direction, 1.).back().order,
                      2, 0.5);
    BOOST_TEST((problem.minimize().status == OptimizerStatus::converged));
    for (const Spread &u : problem.control)
      BOOST_TEST(*std::max_element(u.begin(), u.end()) <= bound);
  }
}

BOOST_AUTO_TEST_CASE(a_reaction_can_be_added_and_controlled)
{
  const Rod rod(400);
  const auto equation = rod.equation<Serial>(SpaceTimeCommunicator(MPI_COMM_WORLD));
  const TimeGrid grid = equation.time_grid(0, 1, 12);
  TrackingProblem<Serial>::AdditionalData data;
  data.control_cost = 0.1;
  data.initial_state = rod.sample(equation.vector(), sine);
  ControlProblem<Serial> problem = TrackingProblem<Serial>(grid, equation, data).problem;

  // The reaction -(y . M y) y keeps the mode, whose amplitude obeys a' = -a - (pi/2) a^3.
  Equation<Serial> &finest = problem.state.equations.back();
  const auto load_of = [&](const Serial &function, Serial &load)
  {
    rod.mass.vmult(load, function);
    equation.condense(load);
  };
  finest.explicit_function = [&](const TimePoint &, const Serial &y, Serial &result)
  { load_of(Serial(y) *= -equation.inner_product(y, y), result); };
  finest.linearization.explicit_transposed =
    [&](const TimePoint &, const Serial &y, const Serial &p, Serial &result)
  {
    Serial change = p;
    change.sadd(-equation.inner_product(y, y), -2 * equation.inner_product(y, p), y);
    load_of(change, result);
  };
  finest.linearization.depends_on_state = true;
  check_functions(grid, problem, equation.settings());

  // So 1/a^2 = (1 + pi/2) exp(2 t) - pi/2, and J is pi/4 times the integral of a^2.
  ReducedFunctional<Serial> functional(grid, problem, {equation.settings()});
  Trajectory<Serial> control = functional.zero_control(), direction = control;
  BOOST_CHECK_CLOSE(functional.value(control), std::log(1 + M_PI / 2 * (1 - std::exp(-2))) / 4,
                    5e-3);
  for (const TimePoint &point : functional.time_points())
    direction[point].equ(1 + point.time, data.initial_state);
  BOOST_CHECK_CLOSE(taylor_test(functional, control, direction, 0.1).back().order, 2, 1);
}

BOOST_AUTO_TEST_CASE(bounds_without_a_number_between_them_are_refused)
{
  const auto equation = Rod(30).equation<Serial>(SpaceTimeCommunicator(MPI_COMM_WORLD));
  for (const auto &bounds : {std::pair(1., 0.), {HUGE_VAL, HUGE_VAL}, {-HUGE_VAL, -HUGE_VAL}})
  {
    TrackingProblem<Serial>::AdditionalData data;
    std::tie(data.lower_bound, data.upper_bound) = bounds;
    testing::check_refusal<ExcInput>(
      "no number lies between",
      [&] { TrackingProblem<Serial>(equation.time_grid(0, 1, 4), equation, data); });
  }
}

BOOST_AUTO_TEST_CASE(matrices_that_cannot_be_meant_are_refused)
{
  const SpaceTimeCommunicator ranks(MPI_COMM_WORLD);
  Rod rod(30), condensed(30, 0, true);
  const auto refused =
    [&](const std::string &words, const auto &mass, const auto &stiffness, const Rod &from)
  {
    testing::check_refusal<ExcInput>(
      words, [&] { MatrixEquation<Serial>(ranks, mass, stiffness, from.constraints); });
  };
  refused("comes first", rod.stiffness, rod.mass, rod);
  refused("of one size", rod.mass, Rod(31).stiffness, rod);
  refused("not symmetric", Rod(30, 100).stiffness, rod.stiffness, rod);
  auto moving = condensed.equation<Serial>(ranks);
  moving.boundary_values = [](double, Serial &) {};
  testing::check_refusal<ExcInput>("assembled without", [&] { moving.equation(); });
  condensed.constraints.set_inhomogeneity(0, 1);
  refused("assembled without", condensed.mass, condensed.stiffness, condensed);
  refused("wrong sign", condensed.mass, rod.stiffness *= -1, rod);
  refused("positive definite", rod.mass = 0, rod.stiffness *= -1, rod);
  if (ranks.n_time_ranks() > 1)
    testing::check_refusal<ExcInput>("one space rank",
                                     [&] { Rod(30).equation<Serial>(testing::all_in_space()); });
}

BOOST_AUTO_TEST_SUITE_END()
