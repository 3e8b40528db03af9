#pragma once

/// @file
/// The bodies of all templates, for a vector type that the library was not compiled for.

#include <pintoc/base/trajectory.template.h>
#include <pintoc/control/all_at_once.template.h>
#include <pintoc/control/check_functions.template.h>
#include <pintoc/control/reduced_functional.template.h>
#include <pintoc/control/tracking.template.h>
#include <pintoc/optimization/optimizer.template.h>
#include <pintoc/time/pfasst.template.h>

// A type in a template argument list cannot take parentheses.
// NOLINTBEGIN(bugprone-macro-parentheses)

/**
 * Compiles Trajectory, Pfasst, ReducedFunctional, AllAtOnce, Optimizer, check_functions() and
 * tracking_objective() for one vector type. Write it once, outside any namespace, in a source file
 * of its own:
 *
 *     #include <pintoc/instantiate.h>
 *     #include "my_vector.h"
 *
 *     PINTOC_INSTANTIATE(MyVector);
 *
 * The type needs no more than this:
 *
 * - A default constructor, copies that take on the size of the original, and `swap(other)`.
 * - `begin()` and `end()`, which point to this rank's entries as one array of doubles.
 *   A block vector has `BlockType`, `n_blocks()` and `block(b)` in their place.
 * - `size()`, the number of entries on all ranks, and `operator*`, the Euclidean product over them.
 * - deal.II's `add(a, x)`, `sadd(s, a, x)`, `equ(a, x)` and `operator*=`.
 *
 * Integrator::ark4 is not available, since deal.II compiles ARKODE for its own types only.
 */
#define PINTOC_INSTANTIATE(VectorType)                                                             \
  template class pintoc::Trajectory<VectorType>;                                                   \
  template class pintoc::Pfasst<VectorType>;                                                       \
  template class pintoc::ReducedFunctional<VectorType>;                                            \
  template class pintoc::AllAtOnce<VectorType>;                                                    \
  template class pintoc::Optimizer<VectorType>;                                                    \
  template class pintoc::Optimizer<pintoc::Trajectory<VectorType>>;                                \
  template void pintoc::check_functions(const pintoc::TimeGrid &,                                  \
                                        const pintoc::Hierarchy<VectorType> &, const VectorType &, \
                                        const pintoc::PfasstSettings &);                           \
  template void pintoc::check_functions(const pintoc::TimeGrid &,                                  \
                                        const pintoc::ControlProblem<VectorType> &,                \
                                        const pintoc::PfasstSettings &);                           \
  template pintoc::Objective<VectorType> pintoc::tracking_objective(                               \
    const pintoc::Equation<VectorType> &, const pintoc::Tracking<VectorType> &, double)

// NOLINTEND(bugprone-macro-parentheses)
