#pragma once

#include <pintoc/control/reduced_functional.h>
#include <pintoc/internal/step/tableau.h>

#include <deal.II/lac/full_matrix.h>

namespace pintoc::internal
{
/**
 * Solves x' = Z x on [0, 1] for a small matrix Z, from the given x: exactly, or by collocation.
 * Returns x at each node in the order of the sweep, and then the value that is handed on.
 */
Matrix propagate_over_step(const Tableau &tableau, DefectPropagation kind,
                           const dealii::FullMatrix<double> &z, const std::vector<double> &x);
} // namespace pintoc::internal
