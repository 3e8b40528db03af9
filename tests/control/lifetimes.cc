#include <pintoc/space/actuator.h>

#include "support/checks.h"
#include "support/problems.h"

using namespace pintoc;
using namespace pintoc::testing;

namespace
{
template <typename Space, typename = void>
constexpr bool takes_an_actuator = false;
template <typename Space>
constexpr bool
  takes_an_actuator<Space, std::void_t<decltype(distributed_actuator(std::declval<Space>()))>> =
    true;

static_assert(takes_an_actuator<SpectralBackend &> && !takes_an_actuator<SpectralBackend>);
} // namespace

BOOST_AUTO_TEST_SUITE(control)

BOOST_AUTO_TEST_CASE(a_target_may_return_a_vector_or_a_reference)
{
  const std::vector<Small> targets = {scalar(3), scalar(5)};
  const TimePoint second_step{0, 1};
  Tracking<Small> tracking;
  const auto cost_of_one = [&]
  {
    return tracking_objective(scalar_equation(-1), tracking, 0)
      .running_cost(second_step, scalar(1));
  };

  tracking.target = [&](auto &point) { return targets[point.step]; };
  BOOST_TEST(cost_of_one() == 8);
  tracking.target = std::function<Small(const TimePoint &)>(tracking.target);
  BOOST_TEST(cost_of_one() == 8);

  tracking.target = [&](const TimePoint &point) -> const Small & { return targets[point.step]; };
  const std::function<const Small &(const TimePoint &)> plain = tracking.target;
  BOOST_TEST(&plain(second_step) == &targets[1]);

  tracking.target = std::function<Small(const TimePoint &)>();
  BOOST_TEST(cost_of_one() == 0.5);
  tracking.target = plain;
  tracking.target = {};
  BOOST_TEST(!tracking.target);
  tracking.target = nullptr;
  BOOST_TEST((tracking.target == nullptr));
}

BOOST_AUTO_TEST_CASE(a_control_space_outlives_its_actuator)
{
  const SpectralBackend space = nagumo_backend(SpaceTimeCommunicator(MPI_COMM_WORLD), {{8}});
  const ControlSpace<DistributedVector> controls =
    amplitude_actuator(space, {ScalarField::constant(2)})->control_space();
  DistributedVector amplitude;
  controls.reinit_vector(amplitude);
  controls.adjoint_action({}, sample(space, [](const Position &, double) { return 5.; }),
                          amplitude);
  BOOST_TEST(std::abs(amplitude[0] - 2 * 5 * 6) < 1e-12);
}

BOOST_AUTO_TEST_SUITE_END()
