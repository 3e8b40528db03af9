#include "driver/results/progress_meter.h"

#include <boost/test/unit_test.hpp>

#include <cmath>

using namespace pintoc;

BOOST_AUTO_TEST_SUITE(progress)

BOOST_AUTO_TEST_CASE(a_solve_with_steady_steps_gets_its_true_time_left)
{
  internal::ProgressMeter meter(10);
  meter.at_solve(0);
  std::vector<std::string> lines;
  // The first step takes 5 seconds, and each of the others 2.
  for (unsigned int step = 0; step < 10; ++step)
    if (const std::string line =
          meter.at_step("state solve", step, 303, step == 0 ? 0 : 3 + 2 * step);
        !line.empty())
      lines.push_back(line);
  const std::vector<std::string> expected = {
    "  state solve: step 5 of 303, about 10 min left in it",
    "  state solve: step 10 of 303, about 10 min left in it"};
  BOOST_TEST(lines == expected);
}

BOOST_AUTO_TEST_CASE(a_gradient_that_falls_steadily_gets_its_true_time_left)
{
  const auto after_five = [](const double factor)
  {
    internal::ProgressMeter meter(10);
    OptimizerState state;
    state.initial_gradient_norm = 7;
    std::string line;
    for (; state.iteration <= 5; ++state.iteration)
    {
      state.gradient_norm = 7 * std::pow(factor, state.iteration);
      line = meter.at_iteration(state, {}, 20. * state.iteration);
    }
    return line;
  };
  // 2^-20 is the first power below the tolerance.
  BOOST_TEST(after_five(0.5).find("about 5 min left: 15 more") == 2);
  BOOST_TEST(after_five(1) == "  about 2.8 h left to Optimizer/Maximum iterations");
}

BOOST_AUTO_TEST_SUITE_END()
