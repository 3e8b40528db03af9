#include <pintoc/base/trajectory.h>
#include <pintoc/internal/base/collective.h>

#include <deal.II/lac/vector.h>

#include "support/checks.h"

using namespace pintoc;

BOOST_AUTO_TEST_SUITE(base)

BOOST_AUTO_TEST_CASE(every_divisor_splits_the_job)
{
  const unsigned int size = internal::size_of(MPI_COMM_WORLD);
  for (unsigned int n_space = 1; n_space <= size + 1; ++n_space)
  {
    if (size % n_space != 0)
    {
      testing::check_refusal<ExcInput>("n_space_ranks", [&]
                                       { return SpaceTimeCommunicator(MPI_COMM_WORLD, n_space); });
      continue;
    }
    const SpaceTimeCommunicator ranks(MPI_COMM_WORLD, n_space);
    BOOST_TEST(internal::size_of(ranks.space()) == n_space);
    BOOST_TEST(internal::size_of(ranks.time()) == size / n_space);
    BOOST_TEST(internal::rank_in(ranks.time()) == ranks.time_rank());
    BOOST_TEST(internal::rank_in(ranks.space()) == ranks.space_rank());
    BOOST_TEST(ranks.time_rank() * n_space + ranks.space_rank() ==
               internal::rank_in(MPI_COMM_WORLD));
  }
}

BOOST_AUTO_TEST_CASE(each_step_has_one_owner_who_alone_stores_it)
{
  using Vector = dealii::Vector<double>;
  const SpaceTimeCommunicator ranks(MPI_COMM_WORLD);
  for (const unsigned int n_steps : {1, 4, 6, 13})
  {
    const TimeGrid grid(ranks, 1, 3, n_steps);
    BOOST_TEST(grid.time(n_steps - 1, 1) == 3);
    BOOST_TEST(internal::sum_over(ranks.time(), grid.local_steps().size()) == n_steps);
    Trajectory<Vector> trajectory(grid, 2, [](Vector &vector) { vector.reinit(3); });
    for (unsigned int step = 0; step <= n_steps; ++step)
      if (grid.owns(step))
        BOOST_TEST(trajectory(step, 1).size() == 3);
      else
        BOOST_CHECK_THROW(trajectory(step, 1), ExcInput);
  }
}

BOOST_AUTO_TEST_CASE(a_failure_on_the_last_rank_reaches_all)
{
  const auto work = []
  {
    if (internal::rank_in(MPI_COMM_WORLD) + 1 == internal::size_of(MPI_COMM_WORLD))
      throw ExcInput("only here");
  };
  testing::check_refusal<ExcInput>("only here", [&]
                                   { internal::fail_together<ExcInput>(MPI_COMM_WORLD, work); });
}

BOOST_AUTO_TEST_SUITE_END()
