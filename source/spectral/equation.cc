#include "spectral/equation.h"

#include <pintoc/internal/base/kernels.h>
#include <pintoc/step/collocation.h>

#include "space/pointwise_reaction.h"

#include <cmath>

namespace pintoc::internal
{
namespace
{
/// The reaction and its linearization, evaluated on the grid.
class GridReaction
{
public:
  GridReaction(const std::shared_ptr<SpectralGrid> &grid, const Reaction &reaction)
    : grid(grid), reaction(reaction),
      positions(reaction.depends_on_position ? grid->positions() : std::vector<Position>()),
      pointwise(reaction, positions)
  {
  }

  void evaluate(const TimePoint &point, const DistributedVector &y, DistributedVector &result)
  {
    grid->synthesize(y);
    reaction.value(point.time, positions.data(), grid->values(), grid->n_values());
    grid->analyze(-1, result);
  }

  void linearize(const TimePoint &point, const DistributedVector &state)
  {
    grid->synthesize(state);
    reaction.derivative(point.time, positions.data(), grid->values(), grid->n_values());
    const std::size_t index = slot(point);
    slopes.resize(std::max(slopes.size(), index + 1));
    slopes[index].assign(grid->values(), grid->values() + grid->n_values());
  }

  void apply_linearization(const TimePoint &point, const DistributedVector &p,
                           DistributedVector &result)
  {
    grid->synthesize(p);
    kernels::multiply(grid->values(), 1, grid->values(), slopes.at(slot(point)).data(),
                      grid->n_values());
    grid->analyze(-1, result);
  }

  void solve(const TimePoint &point, const double gamma, const DistributedVector &previous,
             DistributedVector &y, const bool lagged)
  {
    synthesize_both(previous, y);
    pointwise.solve(point.time, gamma, previous_values.data(), grid->values(), grid->n_values(),
                    lagged);
    grid->analyze(1, y);
  }

  void solve_linearization(const TimePoint &point, const double gamma,
                           const DistributedVector &previous, DistributedVector &p)
  {
    synthesize_both(previous, p);
    PointwiseReaction::solve_linear(gamma, slopes.at(slot(point)).data(), previous_values.data(),
                                    grid->values(), grid->n_values());
    grid->analyze(1, p);
  }

  void apply_second_derivative(const TimePoint &point, const DistributedVector &state,
                               const DistributedVector &z, const DistributedVector &p,
                               DistributedVector &result)
  {
    synthesize_both(z, state);
    const std::size_t n = grid->n_values();
    reaction.second_derivative(point.time, positions.data(), grid->values(), n);
    kernels::multiply(previous_values.data(), 1, previous_values.data(), grid->values(), n);
    grid->synthesize(p);
    kernels::multiply(grid->values(), 1, grid->values(), previous_values.data(), n);
    grid->analyze(-1, result);
  }

private:
  static std::size_t slot(const TimePoint &point)
  {
    return std::size_t{point.level} * (Collocation::max_nodes + 1) +
           std::min(point.node, Collocation::max_nodes);
  }

  void synthesize_both(const DistributedVector &previous, const DistributedVector &current)
  {
    grid->synthesize(previous);
    previous_values.assign(grid->values(), grid->values() + grid->n_values());
    grid->synthesize(current);
  }

  std::shared_ptr<SpectralGrid> grid;
  Reaction reaction;
  std::vector<Position> positions;
  PointwiseReaction pointwise;
  std::vector<double> previous_values;
  /// f'(y) on the grid, by level and node of the current step.
  std::vector<std::vector<double>> slopes;
};
} // namespace

Equation<DistributedVector> spectral_equation(const std::shared_ptr<SpectralGrid> &grid,
                                              const double diffusivity, const Reaction &reaction)
{
  using Vector = DistributedVector;
  const auto diagonal = std::make_shared<Vector>();
  grid->reinit(*diagonal);
  grid->get_eigenvalues(*diagonal);
  *diagonal *= -diffusivity;

  Equation<Vector> equation;
  equation.reinit_vector = [grid](Vector &vector) { grid->reinit(vector); };
  equation.implicit_diagonal = diagonal;
  equation.norm_of_one = std::sqrt(grid->volume());

  Linearization<Vector> &linearization = equation.linearization;
  linearization.depends_on_state = static_cast<bool>(reaction.value);
  if (!reaction.value)
    return equation;

  const auto terms = std::make_shared<GridReaction>(grid, reaction);
  equation.explicit_function = [terms](const TimePoint &point, const Vector &y, Vector &result)
  { terms->evaluate(point, y, result); };
  if (!reaction.derivative)
    return equation;
  equation.solve_reaction = [terms](const TimePoint &point, const double gamma,
                                    const Vector &previous, Vector &y, const bool lagged)
  { terms->solve(point, gamma, previous, y, lagged); };
  linearization.solve_reaction_transposed =
    [terms](const TimePoint &point, const Vector &, const double gamma, const Vector &previous,
            Vector &p) { terms->solve_linearization(point, gamma, previous, p); };
  linearization.prepare = [terms](const TimePoint &point, const Vector &state)
  { terms->linearize(point, state); };
  linearization.explicit_transposed =
    [terms](const TimePoint &point, const Vector &, const Vector &p, Vector &result)
  { terms->apply_linearization(point, p, result); };

  // The Jacobian is symmetric.
  linearization.explicit_product = linearization.explicit_transposed;
  linearization.solve_reaction = linearization.solve_reaction_transposed;
  if (reaction.second_derivative)
    linearization.second_derivative = [terms](const TimePoint &point, const Vector &state,
                                              const Vector &z, const Vector &p, Vector &result)
    { terms->apply_second_derivative(point, state, z, p, result); };
  return equation;
}
} // namespace pintoc::internal
