#include <pintoc/optimization/optimizer.h>

#include "support/checks.h"
#include "support/problems.h"

using namespace pintoc;
using namespace pintoc::testing;

namespace
{
/**
 * For each eigenfunction S with eigenvalue k, take p = (t - 1) S and u = p / lambda. Then
 * y = (t - 1 - 1/k) S / (k lambda) solves the state equation, and y_d = y + (k (t - 1) - 1) S the
 * adjoint one. Sums of these are optimal too.
 */
struct ManyModes
{
  static constexpr double lambda = 0.1, kappa = 0.02;

  double sum(const Position &x, const std::function<double(double)> &amplitude) const
  {
    double result = 0;
    for (int i = 1; i <= 7; ++i)
      for (int j = 1; j <= 4; ++j)
      {
        const double waves = box.boundary == BoundaryType::periodic ? 2 * M_PI : M_PI;
        const double a = waves * i / box.lengths[0], b = waves * j / box.lengths[1];
        const double phase = box.boundary == BoundaryType::periodic  ? i + 0.3 * j
                             : box.boundary == BoundaryType::neumann ? M_PI / 2
                                                                     : 0;
        result += amplitude(kappa * (a * a + b * b)) / (i + j) *
                  std::sin(a * (x[0] - box.origin[0]) + phase) *
                  std::sin(b * (x[1] - box.origin[1]) + phase);
      }
    return result;
  }

  static double state(const double k, const double t) { return (t - 1 - 1 / k) / (k * lambda); }

  Box box;
};
} // namespace

BOOST_AUTO_TEST_SUITE(control)

BOOST_AUTO_TEST_CASE(the_closed_form_optimum_with_many_modes_on_an_oblong_box)
{
  const SpaceTimeCommunicator ranks(MPI_COMM_WORLD);
  for (const auto &[boundary, method] :
       {std::pair{BoundaryType::periodic, DescentMethod::fletcher_reeves},
        {BoundaryType::neumann, DescentMethod::polak_ribiere},
        {BoundaryType::dirichlet, DescentMethod::dai_yuan}})
  {
    const ManyModes modes{{{3, 0.8}, {-1, 2, 0}, boundary}};
    const SpectralBackend space(ranks, modes.box, ManyModes::kappa, {}, {{{6, 4}, {16, 9}}});
    const auto initial = [&](const Position &x, double)
    { return modes.sum(x, [](const double k) { return ManyModes::state(k, 0); }); };
    const auto target = [&](const Position &x, const double t) {
      return modes.sum(x, [t](const double k) { return ManyModes::state(k, t) + k * (t - 1) - 1; });
    };
    const auto exact = [&](const Position &x, const double t)
    { return modes.sum(x, [t](double) { return (t - 1) / ManyModes::lambda; }); };

    ReducedFunctional<DistributedVector> functional(
      {ranks, 0, 1, 5}, tracking_problem(space, sample(space, initial), target, ManyModes::lambda),
      {time_settings(NodeFamily::radau, {2, 4})});
    auto control = functional.zero_control();
    const OptimizerState result =
      Optimizer<decltype(control)>({method, LineSearch::automatic, 100, 1e-10})
        .minimize(functional, control);
    BOOST_TEST((result.status == OptimizerStatus::converged));
    BOOST_TEST(relative_distance(functional, control, sample(functional, space, exact)) < 1e-8);
  }
}

BOOST_AUTO_TEST_SUITE_END()
