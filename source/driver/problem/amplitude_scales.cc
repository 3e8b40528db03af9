#include "driver/problem/amplitude_scales.h"

#include <pintoc/internal/base/vector_operations.h>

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
    equation.implicit_function({}, shape, rate);
  const double lifetime = duration / (1 + duration * std::abs(rate * shape) / square);

  const ObjectiveSettings &objective = problem.settings.objective;
  return *objective.control_cost +
         square * lifetime * (objective.tracking_weight * lifetime + objective.terminal_weight);
}
} // namespace

std::optional<Case::Control> amplitude_scales(const Case &problem)
{
  const CaseSettings &settings = problem.settings;
  if (settings.control.n_amplitudes() < 2)
    return std::nullopt;

  std::vector<double> squares, curvatures;
  DistributedVector shape;
  for (const ScalarField &field :
       parse_fields("Control/Shapes", settings.control.shapes, settings.problem.vocabulary()))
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
} // namespace pintoc::internal
