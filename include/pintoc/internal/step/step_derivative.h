#pragma once

#include <pintoc/internal/step/tableau.h>

namespace pintoc::internal
{
/**
 * The derivative on a Radau step of size 1. Backward it is the transpose, with the nodes' weights.
 * Nodes count in physical time, in both directions.
 */
struct StepDerivative
{
  StepDerivative(const Collocation &rule, Direction direction);

  /// At node m it is the sum of matrix[m][j] y_j, less of_start[m] times the step's start.
  Matrix matrix;
  std::vector<double> of_start;
  /// Gives the value that the next step starts from.
  std::vector<double> hand_over;
};

} // namespace pintoc::internal
