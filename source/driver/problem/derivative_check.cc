#include "driver/problem/derivative_check.h"

#include <pintoc/internal/base/collective.h>

#include "space/point_sites.h"

#include <cmath>

namespace pintoc::internal
{
namespace
{
/// Returns false where f is not finite. Throws if the derivative is wrong.
bool verify_derivative(const std::string &name, const std::function<double(double)> &f,
                       const double claimed, const double state)
{
  const auto quotient = [&](const double h) { return (f(state + h) - f(state - h)) / (2 * h); };
  const double h = 1e-5 * std::abs(state), measured = quotient(h);
  const double allowed = 10 * std::abs(measured - quotient(2 * h)) + 1e-6 * std::abs(measured) +
                         1e-13 * std::abs(f(state)) / h;
  if (!std::isfinite(allowed))
    return false;
  bool agrees = std::abs(claimed - measured) <= allowed;

  // A function such as exp(y) - 1 rounds far more coarsely than its value shows. Then only a wider
  // quotient has any digits.
  for (int widenings = 1; !agrees && widenings <= 40; ++widenings)
    agrees = std::abs(claimed - quotient(h * std::pow(10., widenings))) < 1e-6 * std::abs(claimed);
  AssertThrow(agrees, ExcInput(text("Problem/Reaction/", name, ": at state = ", state, " it is ",
                                    claimed, ", but difference quotients give ", measured, ".")));
  return true;
}

/// Times that meet no round number, and no other one of the sequence.
double uneven_time(const TimeGrid &time, const std::size_t index)
{
  return time.end_time() * std::fmod(0.6180339887 * static_cast<double>(index + 1), 1.);
}
} // namespace

DerivativeCheck::DerivativeCheck(const ProblemSettings &problem, const SpaceTimeGrid &grid)
  : grid(grid),
    is_typed(grid.space.component_names().size() == 1 ? problem.reaction->typed_derivatives()
                                                      : std::nullopt)
{
  if (is_typed)
    reaction = problem.reaction->coefficients(problem.vocabulary())[0];
}

std::vector<std::size_t> DerivativeCheck::spread(const std::size_t n)
{
  std::vector<std::size_t> indices;
  for (std::size_t i = 0; i < n; i += n / 23 + 1)
    indices.push_back(i);
  return indices;
}

bool DerivativeCheck::verify(const Site &place, const double time, const double state) const
{
  const auto check = [&](const std::string &name, const Coefficient &function)
  {
    const auto f = [&](const double y) { return function.at(place, time, {y}); };
    return verify_derivative(name, f, function.derivative(0).at(place, time, {state}), state);
  };
  const bool finite = (*is_typed)[0] ? check("Derivative", reaction)
                                     : std::isfinite(reaction.at(place, time, {state}));
  if ((*is_typed)[1])
    check("Second derivative", reaction.derivative(0));
  return finite;
}

void DerivativeCheck::near_data(const ScalarField &initial_state,
                                const std::vector<ScalarField> &hints) const
{
  if (!is_typed)
    return;
  MPI_Comm ranks = grid.time.communicator().all();
  const std::shared_ptr<const PointSites> sites = grid.space.sites();
  const PointSites &points = *sites;
  const std::vector<std::size_t> chosen = spread(points.positions.size());

  // The initial state is the surest sign of the state's size, and each hint a weaker one.
  double size = 0;
  for (std::size_t k = 0; k <= hints.size() && size == 0; ++k)
  {
    const ScalarField &field = k == 0 ? initial_state : hints[k - 1];
    for (const std::size_t i : chosen)
      if (const double value =
            field.unchecked_at(points[i], k == 0 ? 0 : uneven_time(grid.time, i));
          std::isfinite(value))
        size = std::max(size, std::abs(value));
    size = max_over(ranks, size);
  }
  const bool has_size = size > 0;

  bool finite = false;
  const auto verify_all = [&]
  {
    for (const std::size_t i : chosen)
    {
      const double time = uneven_time(grid.time, i), initial = initial_state.at(points[i], 0);

      // Uneven numbers stay clear of the kinks that people put at round ones.
      for (const double factor : {0.0731, 0.4139, 0.8713, 1.9177, -0.0613, -0.5927})
        finite = verify(points[i], time, factor * (has_size ? size : 1)) || finite;
      for (const double factor : {0.9871, 1.3137})
        finite = verify(points[i], time, factor * initial) || finite;
    }
  };
  fail_together<ExcInput>(ranks, verify_all);
  AssertThrow(!has_size || on_any_rank(ranks, finite),
              ExcInput("Problem/Reaction/Expression: it is not finite at any of the states that "
                       "were tried, those near the initial state included."));
}

void DerivativeCheck::along(const NodalData &state) const
{
  if (!is_typed || *is_typed == std::array{false, false})
    return;
  const std::shared_ptr<const PointSites> sites = grid.space.sites();
  const PointSites &points = *sites;
  const unsigned int stride = grid.time.n_steps() / 8 + 1;
  std::vector<double> values;
  grid.for_each_node(
    [&](const TimePoint &point)
    {
      if ((grid.time.n_steps() - 1 - point.step) % stride != 0 || point.node + 1 < grid.rule.size())
        return;
      grid.space.get_point_values(state(point), values);
      fail_together<ExcInput>(grid.time.communicator().space(),
                              [&]
                              {
                                // A solution may rest at a kink, where any derivative will do.
                                for (const std::size_t i : spread(points.positions.size()))
                                  verify(points[i], point.time, 0.9991 * values[i]);
                              });
    });
}
} // namespace pintoc::internal
