#pragma once

#include <pintoc/internal/step/step_derivative.h>

#include <complex>

/// Radau collocation in the form M y' = F. Here nodes count in physical time, in both directions.
namespace pintoc::internal
{
/// The rates of damping within a step. Only the last node may differ from the others.
struct StepShift
{
  double inner = 0, last = 0;

  bool operator==(const StepShift &other) const
  {
    return inner == other.inner && last == other.last;
  }
};

/// Splits a step of M y' + shift M y - A y = r into solves with M - gamma A: see Diagonalization.
struct ShiftedBasis
{
  ShiftedBasis(const Collocation &rule, Direction direction, double step_size, StepShift shift);

  Direction direction;
  double step_size;
  StepShift shift;

  /// One for each real component, and one for each pair.
  std::vector<std::complex<double>> gammas;
  /// For r at each node, and then for M times the start: its factor in each component.
  Matrix factors;
  /// For each node, the factor of each component.
  Matrix to_nodes;
};
} // namespace pintoc::internal
