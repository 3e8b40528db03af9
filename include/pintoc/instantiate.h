#pragma once

#include <pintoc/base/trajectory.template.h>
#include <pintoc/control/reduced_functional.template.h>
#include <pintoc/control/tracking.template.h>
#include <pintoc/optimization/optimizer.template.h>
#include <pintoc/time/pfasst.template.h>

// A type in a template argument list cannot take parentheses.
// NOLINTBEGIN(bugprone-macro-parentheses)

/// Compiles the whole core for one vector type.
#define PINTOC_INSTANTIATE(VectorType)                                                             \
  template class pintoc::Trajectory<VectorType>;                                                   \
  template class pintoc::Pfasst<VectorType>;                                                       \
  template class pintoc::ReducedFunctional<VectorType>;                                            \
  template class pintoc::Optimizer<VectorType>;                                                    \
  template class pintoc::Optimizer<pintoc::Trajectory<VectorType>>;                                \
  template pintoc::Objective<VectorType> pintoc::tracking_objective(                               \
    const pintoc::Equation<VectorType> &, const pintoc::Tracking<VectorType> &, double)

// NOLINTEND(bugprone-macro-parentheses)
