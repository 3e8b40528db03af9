#include <pintoc/internal/base/vector_operations.h>

#include "driver/controls/shape_kind.h"
#include "driver/problem/case.h"

#include <cmath>

namespace pintoc::internal
{
namespace
{
/**
 * About the largest curvature of J in the amplitude of one shape s. If z is the state that a unit
 * amplitude sustains, the tracking term adds w |z|^2 and the terminal term sigma |z| |s|.
 */
double curvature(const Case &problem, const DistributedVector &shape)
{
  const Equation<DistributedVector> &equation = problem.grid.equation;
  const double duration = problem.grid.time.end_time();
  const double square = problem.space->inner_product(shape, shape);

  // The shape decays at about the rate of its Rayleigh quotient, for at most the whole duration.
  DistributedVector rate = shape;
  if (equation.implicit_diagonal)
    rate.scale(*equation.implicit_diagonal);
  else
    equation.linearization.implicit_product({}, problem.problem.initial_state, shape, rate);
  const double lifetime =
    duration / (problem.typical_capacity + duration * std::abs(rate * shape) / square);

  const ObjectiveSettings &objective = problem.settings.objective;
  return *objective.control_cost + square * lifetime *
                                     (objective.tracking_weight * lifetime +
                                      objective.terminal_weight / problem.typical_capacity);
}

class AmplitudeControl : public ShapeKind
{
  void add_parameters(PluginParameters &parameters) override
  {
    parameters.add(
      "Shapes", shapes,
      "For amplitudes and dirichlet: expressions in space, with semicolons between them.");
  }

  std::unique_ptr<Actuator> make(const Discretization &space,
                                 const ControlRequest &request) const override
  {
    return amplitude_actuator(space, fields(request.vocabulary, request.components));
  }

  /// Only for shapes that differ widely in size, as those in different units do.
  std::optional<Case::Control> entry_scales(const Case &problem) const override
  {
    if (n_amplitudes() < 2)
      return std::nullopt;

    std::vector<double> squares, curvatures;
    DistributedVector shape;
    const Vocabulary vocabulary = problem.settings.problem.vocabulary();
    for (const ScalarField &field :
         fields(vocabulary, problem.settings.control.controlled(vocabulary)))
    {
      problem.space->interpolate(field, 0, shape);
      squares.push_back(problem.space->inner_product(shape, shape));
      curvatures.push_back(curvature(problem, shape));
    }
    const auto [smallest, largest] = std::minmax_element(squares.begin(), squares.end());
    const double least = *std::min_element(curvatures.begin(), curvatures.end());
    if (*largest <= 100 * *smallest || !(least > 0))
      return std::nullopt;

    Case::Control scales = problem.control;
    for (DistributedVector &amplitudes : scales)
      for (unsigned int k = 0; k < amplitudes.locally_owned_size(); ++k)
        amplitudes.local_element(k) = least / curvatures[k];
    return scales;
  }
};

const Registration<ControlKind, AmplitudeControl>
  amplitude_control("amplitudes", "the amplitudes in time of the Shapes.");
} // namespace
} // namespace pintoc::internal
