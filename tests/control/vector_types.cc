#include <pintoc/optimization/optimizer.h>
#include <pintoc/optimization/taylor_test.h>

#include <deal.II/lac/block_vector.h>
#include <deal.II/lac/la_parallel_block_vector.h>
#include <deal.II/lac/trilinos_parallel_block_vector.h>

#include "support/checks.h"
#include "support/problems.h"

using namespace pintoc;

namespace
{
/// Each of 2 x 7 entries obeys m y' = -m y^2 - k y + m u, with its own m and k.
template <typename VectorType>
struct Decoupled
{
  Decoupled(MPI_Comm space)
    : owned(dealii::Utilities::MPI::create_evenly_distributed_partitioning(space, 7)), space(space)
  {
  }

  static double mass(const unsigned int i) { return 0.01 * (1 + i); }
  static double rate(const unsigned int i) { return 1 + 0.5 * i; }

  void reinit(dealii::Vector<double> &v) const { v.reinit(14); }
  void reinit(dealii::BlockVector<double> &v) const { v.reinit(2, 7); }
  void reinit(DistributedVector &v) const { v.reinit(owned, space); }
  void reinit(dealii::TrilinosWrappers::MPI::Vector &v) const { v.reinit(owned, space); }
  template <typename Blocks>
  void reinit(Blocks &v) const
  {
    v.reinit(2);
    reinit(v.block(0));
    reinit(v.block(1));
    v.collect_sizes();
  }

  template <typename Entry>
  static void set(VectorType &result, const Entry &entry)
  {
    for (const unsigned int i : result.locally_owned_elements())
      result(i) = entry(i);
    result.compress(dealii::VectorOperation::insert);
  }

  Equation<VectorType> equation() const
  {
    using V = VectorType;
    Equation<V> e;
    e.reinit_vector = [this](V &v) { reinit(v); };
    e.apply_mass = [](const V &y, V &f) { set(f, [&](auto i) { return mass(i) * y(i); }); };
    e.implicit_function = [](const TimePoint &, const V &y, V &f)
    { set(f, [&](auto i) { return -mass(i) * rate(i) * y(i); }); };
    e.explicit_function = [](const TimePoint &, const V &y, V &f)
    { set(f, [&](auto i) { return -mass(i) * y(i) * y(i); }); };
    e.solve_implicit = [](const TimePoint &, const double gamma, const V &rhs, V &y, double)
    { set(y, [&](auto i) { return rhs(i) / (mass(i) * (1 + gamma * rate(i))); }); };
    e.linearization.implicit_transposed =
      [f = e.implicit_function](const TimePoint &t, const V &, const V &p, V &result)
    { f(t, p, result); };
    e.linearization.explicit_transposed = [](const TimePoint &, const V &y, const V &p, V &f)
    { set(f, [&](auto i) { return -2 * mass(i) * y(i) * p(i); }); };
    e.linearization.solve_transposed = [solve = e.solve_implicit](const TimePoint &t, const V &,
                                                                  const double gamma, const V &rhs,
                                                                  V &p, const double tolerance)
    { solve(t, gamma, rhs, p, tolerance); };
    return e;
  }

  dealii::IndexSet owned;
  MPI_Comm space;
};

using VectorTypes =
  std::tuple<dealii::Vector<double>, dealii::BlockVector<double>, DistributedVector,
             dealii::LinearAlgebra::distributed::BlockVector<double>,
             dealii::TrilinosWrappers::MPI::Vector, dealii::TrilinosWrappers::MPI::BlockVector>;
} // namespace

BOOST_AUTO_TEST_SUITE(vector_types)

BOOST_AUTO_TEST_CASE_TEMPLATE(the_core_solves_and_optimizes_with_a_mass_matrix, V, VectorTypes)
{
  const bool serial =
    std::is_same_v<V, dealii::Vector<double>> || std::is_same_v<V, dealii::BlockVector<double>>;
  const bool even = dealii::Utilities::MPI::n_mpi_processes(MPI_COMM_WORLD) % 2 == 0;
  const SpaceTimeCommunicator ranks(MPI_COMM_WORLD, !serial && even ? 2 : 1);
  const TimeGrid grid(ranks, 0, 0.5, 5);
  const Decoupled<V> model(ranks.space());
  const PfasstSettings settings = testing::time_settings(NodeFamily::radau, {2, 5});

  ControlProblem<V> problem;
  problem.state = model.equation();
  model.reinit(problem.initial_state);
  problem.initial_state = 1;

  // Bernoulli's equation has a closed form.
  V y = problem.initial_state;
  Pfasst<V>(grid, problem.state, settings).solve(y);
  for (const unsigned int i : y.locally_owned_elements())
  {
    const double k = model.rate(i);
    BOOST_TEST(std::abs(std::as_const(y)(i) - k / ((k + 1) * std::exp(0.5 * k) - 1)) < 1e-8);
  }

  Tracking<V> tracking;
  tracking.terminal_weight = 2;
  problem.objective = tracking_objective(model.equation(), tracking, 0.1);
  ReducedFunctional<V> functional(grid, problem, {settings});
  Trajectory<V> control = functional.zero_control(), direction = control;
  for (const TimePoint &point : functional.time_points())
    model.set(direction[point], [&](auto i) { return std::sin(i + 5 * point.time); });
  BOOST_TEST(std::abs(taylor_test(functional, control, direction, 0.1).back().order - 2) < 0.01);

  const OptimizerState result = Optimizer<Trajectory<V>>().minimize(functional, control);
  BOOST_TEST((result.status == OptimizerStatus::converged));
  // At the optimum, lambda u = p.
  control *= 0.1;
  BOOST_TEST(testing::relative_distance(functional, control, functional.adjoint()) < 1e-5);
}

BOOST_AUTO_TEST_SUITE_END()
