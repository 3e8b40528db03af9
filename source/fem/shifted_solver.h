#pragma once

#include <pintoc/fem/finite_element_backend.h>

#include "fem/operators.h"

namespace pintoc::internal
{
/// What LinearSolver::automatic stands for on a level of this size.
LinearSolver choose_solver(unsigned int dimension, std::uint64_t n_unknowns, unsigned int n_ranks);

/// Solves (M + gamma K) x = b with x = b = 0 in the fixed entries. It keeps up to 96 set-ups.
class ShiftedSolver
{
public:
  ShiftedSolver(const Operators &operators, LinearSolver kind);
  ~ShiftedSolver();
  ShiftedSolver(const ShiftedSolver &) = delete;
  ShiftedSolver &operator=(const ShiftedSolver &) = delete;

  /// An iteration starts from 0, and stops once the residual has fallen by @p reduction.
  void solve(double gamma, const DistributedVector &b, DistributedVector &x, double reduction);

  unsigned int n_setups() const { return setup_count; }

  const LinearSolver kind;

private:
  struct System;
  System &system_for(double gamma);

  const Operators &operators;
  std::vector<std::unique_ptr<System>> systems;
  unsigned int setup_count = 0;
};
} // namespace pintoc::internal
