#include <pintoc/optimization/optimizer.h>

#include "endurance/mpi_census.h"
#include "support/checks.h"
#include "support/problems.h"

#include <malloc.h>

using namespace pintoc;
using namespace pintoc::testing;

namespace
{
struct Front
{
  explicit Front(const unsigned int n_points = 16)
    : space(nagumo_backend(ranks, {{n_points / 2}, {n_points}}))
  {
  }

  /// The objective, the gradient's square and the iterations so far, at the k-th of many controls.
  std::array<double, 3> evaluate(const unsigned int k)
  {
    auto control = sample(functional, space, front);
    control *= std::sin(k);
    const double value = functional.value(control);
    functional.gradient_in_place(control);
    return {value, functional.inner_product(control, control),
            static_cast<double>(functional.state_solver().statistics().iterations +
                                functional.adjoint_solver().statistics().iterations)};
  }

  SpaceTimeCommunicator ranks{MPI_COMM_WORLD};
  SpectralBackend space;
  ReducedFunctional<DistributedVector> functional{
    {ranks, 0, 1, 11},
    tracking_problem(space, sample(space, front), front, 0.1, 1),
    {time_settings(NodeFamily::radau, {2, 3}, 1e-9)}};
};
} // namespace

BOOST_AUTO_TEST_CASE(memory_is_flat_over_500_gradients)
{
  Front problem;
  const auto heap_after = [&](const unsigned int gradients)
  {
    for (unsigned int k = 0; k < gradients; ++k)
      problem.evaluate(k);
    const auto heap = mallinfo2();
    return static_cast<double>(heap.uordblks + heap.hblkhd);
  };
  // MPI enlarges its pools now and then, when messages pile up. A leak shows in every stretch.
  double heap = heap_after(20), least_growth = HUGE_VAL;
  for (unsigned int stretch = 0; stretch < 3; ++stretch)
  {
    const double before = std::exchange(heap, heap_after(500));
    least_growth = std::min(least_growth, heap - before);
  }
  // Less than the smallest allocation for each gradient.
  BOOST_TEST(least_growth < 500 * 16);
}

BOOST_AUTO_TEST_CASE(delays_change_nothing_and_nothing_stays_open)
{
  const MpiCensus before = census;
  const auto two_hundred_solves = [&]
  {
    // The finest level's messages are large enough to be called for.
    Front problem(400);
    std::vector<std::array<double, 3>> results;
    for (unsigned int k = 0; k < 100; ++k)
    {
      results.push_back(problem.evaluate(k));
      BOOST_TEST(census.open_requests == before.open_requests);
    }
    auto wild = sample(problem.functional, problem.space, front);
    BOOST_CHECK_THROW(problem.functional.value(wild *= 1e7), ExcSolveFailed);
    BOOST_TEST(census.open_communicators > before.open_communicators);
    return results;
  };
  const auto undisturbed = two_hundred_solves();
  census.delays.emplace(1 + dealii::Utilities::MPI::this_mpi_process(MPI_COMM_WORLD));
  BOOST_TEST((two_hundred_solves() == undisturbed));
  census.delays.reset();
  BOOST_TEST(census.messages > before.messages + 1000);
  BOOST_TEST(census.open_requests == before.open_requests);
  BOOST_TEST(census.open_communicators == before.open_communicators);
}

/// test_failures.py runs this, and expects the job to end with the message.
BOOST_AUTO_TEST_CASE(one_rank_throws, *boost::unit_test::disabled())
{
  Front problem;
  const std::string place = boost::unit_test::framework::master_test_suite().argv[1];
  const auto trip = [&](const std::string &here)
  {
    if (here == place && problem.ranks.time_rank() == 1)
      throw std::runtime_error("the " + place + " hook has tripped");
  };
  problem.functional.state_solver().before_step = [&](unsigned int) { trip("state"); };
  problem.functional.adjoint_solver().after_iteration = [&](const IterationReport &)
  { trip("adjoint"); };
  Optimizer<Trajectory<DistributedVector>> optimizer;
  optimizer.after_iteration = [&](const OptimizerState &, const auto &) { trip("optimizer"); };
  auto control = problem.functional.zero_control();
  optimizer.minimize(problem.functional, control);
  BOOST_ERROR("the job went on");
}
