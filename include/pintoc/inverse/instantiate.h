#pragma once

/// @file
/// The bodies of the templates for inverse problems, for a vector type of your own.

#include <pintoc/inverse/field_functional.template.h>
#include <pintoc/inverse/parameter_functional.template.h>
#include <pintoc/inverse/solved_model.template.h>

// A type in a template argument list cannot take parentheses.
// NOLINTBEGIN(bugprone-macro-parentheses)

/// Compiles FieldFunctional and ParameterFunctional for a type that has #PINTOC_INSTANTIATE too.
#define PINTOC_INSTANTIATE_INVERSE(VectorType)                                                     \
  template class pintoc::SolvedModel<VectorType>;                                                  \
  template class pintoc::FieldFunctional<VectorType>;                                              \
  template class pintoc::ParameterFunctional<VectorType>

// NOLINTEND(bugprone-macro-parentheses)
