#pragma once

#include <pintoc/fem/finite_element_backend.h>

namespace pintoc::internal
{
/// About the entries of one factorization on a square or a cube. Thin domains take fewer.
double expected_factor_entries(unsigned int dimension, double n_unknowns);

/// Whether a factorization is faster than multigrid on a level of this size, if it fits into
/// memory.
bool factoring_pays(unsigned int dimension, double n_unknowns, unsigned int n_ranks);

/// What LinearSolver::automatic stands for. It allows for the many shifts of unequal steps.
LinearSolver choose_solver(unsigned int dimension, double n_unknowns, unsigned int n_ranks);
} // namespace pintoc::internal
